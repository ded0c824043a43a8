// With the worst pair as good as it can be, what is left is a solve with that cost as the cutoff.
#pragma once

#include "exact/bottleneck.hpp"
#include "presolve/solver.hpp"

namespace warmlap {

inline Solution solve_within_the_threshold(const Problem& problem, const Context& context,
                                           const Solver& solve) {
  std::optional<Threshold> threshold = find_the_threshold(problem, context);
  // What cannot be filled is left as it was, so that the shortage is named in the caller's terms.
  Problem rest = threshold ? with_cutoff(problem, threshold->bottleneck.cost) : problem;
  rest.bottleneck = false;
  if (threshold && threshold->fills_a_side) rest.partial = false;
  Solution solution = solve(rest);
  if (threshold) solution.bottleneck = std::move(threshold->bottleneck);
  return solution;
}

}  // namespace warmlap
