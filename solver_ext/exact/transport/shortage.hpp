// Whether lines that carry too little could carry more, by the theorem of Hall (1935).
#pragma once

#include "exact/transport/network.hpp"

namespace warmlap {

enum class Goal { kLeast, kMost };

// Searches from the lines of that axis that are below their goal, which are the task's rows. It
// gives all that it reaches, unless it comes to a partner with room. For the least, it also ends at
// a line that could give some up.
std::optional<HallViolator> find_shortage(const Task& task, int axis, Goal goal,
                                          const Bounds& bounds, const Network& network);

}  // namespace warmlap
