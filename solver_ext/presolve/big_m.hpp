// Many matrices have one highest cost for every pair that means nothing: a big M, an overlap of
// zero, a cap. Solved with that as the limit, those pairs are never looked at. No answer can cost
// less than that one does with its leftover rows at big M, so if they can be paired at that cost,
// the result is optimal, and the duals stay as they are.
#pragma once

#include "presolve/solver.hpp"
#include "sources/task.hpp"

namespace warmlap {

// Returns nothing if the leftovers cannot all be paired at that cost.
// If that fails, `nearly` has how far it got.
std::optional<Solution> solve_below_big_m(const Problem& problem, const Task& task, double big_m,
                                          const Solver& solve, Seed& nearly);

}  // namespace warmlap
