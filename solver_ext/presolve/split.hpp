// As many pairs as possible, and then the cheapest: that is `partial`, and also a limit that is far
// above the costs. Every such answer fills the scarce columns with crowded rows, and gives each
// other row one of the other columns. So it is two problems in which a side must be filled.
#pragma once

#include "exact/max_matching.hpp"
#include "presolve/solver.hpp"

namespace warmlap {

// For one-to-one problems. Returns nothing if the limit is not so high that one more pair is worth
// any rearrangement.
std::optional<Solution> solve_in_two_parts(const Problem& problem, const Context& context,
                                           const Parts& parts, const Solver& solve);

}  // namespace warmlap
