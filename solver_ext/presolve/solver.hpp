// A reduction makes an easier problem, has that solved, and turns the answer into one for its own.
// Those that can fail return nothing then, and the plan goes on.
#pragma once

#include <cmath>
#include <functional>

#include "core/context.hpp"
#include "core/problem.hpp"

namespace warmlap {

// Throws InvalidCost and HallViolator.
using Solver = std::function<Solution(const Problem&)>;

// The same problem on a copy of its costs, to which the sign and the cutoff have been applied.
inline Problem on_a_copy(Problem problem, Costs copy) {
  problem.costs = std::move(copy), problem.sign = 1, problem.cutoff = kInfinity;
  problem.seed.first_scan = {};
  return problem;
}

inline Problem with_cutoff(Problem problem, double cutoff) {
  problem.cutoff = std::min(problem.cutoff, cutoff), problem.seed.first_scan = {};
  return problem;
}

inline double just_below(double cost) { return std::nextafter(cost, -kInfinity); }

}  // namespace warmlap
