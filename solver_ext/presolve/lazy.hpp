// Long vectors are solved on a matrix of bounds, in which only the costs that matter are made true.
//
// No cost is below its bound. So once every pair that is made has its true cost, the duals prove
// the answer for the true costs too.
#pragma once

#include "presolve/solver.hpp"

namespace warmlap {

// Returns nothing if the bounds leave too many pairs in doubt, or the problem is infeasible.
std::optional<Solution> solve_on_bounds(const Problem& problem, const Context& context,
                                        const Solver& solve);

}  // namespace warmlap
