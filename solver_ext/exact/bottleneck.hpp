// How good the worst pair can be, by the threshold method of Garfinkel (1971).
#pragma once

#include "core/context.hpp"
#include "core/problem.hpp"

namespace warmlap {

struct Threshold {
  Bottleneck bottleneck;
  bool fills_a_side;
};

// Returns nothing if no pair can be made, or too few.
std::optional<Threshold> find_the_threshold(const Problem& problem, const Context& context);

}  // namespace warmlap
