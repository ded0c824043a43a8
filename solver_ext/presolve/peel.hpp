// An answer in doubles is right in its largest costs, even where it has rounded the small ones
// away. Only a pair that is within rounding of tight can be in a better answer, and only if it lies
// on a cycle of such pairs. All other rows keep what they have. The rest is solved again without
// them, most often at a much smaller scale.
#pragma once

#include "presolve/solver.hpp"
#include "sources/task.hpp"

namespace warmlap {

// The size of the duals, and of what each row pays.
double scale_of(const Solution& rounded, double limit);

// For a one-to-one answer that was finished in doubles. Returns nothing if its duals are no use, or
// so many pairs are nearly tight that listing them is none.
std::optional<Solution> solve_the_near_ties(const Task& task, const Solution& rounded,
                                            const Solver& solve);

}  // namespace warmlap
