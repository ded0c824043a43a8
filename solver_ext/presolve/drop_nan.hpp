// Where NaN forbids a pair, a point with a NaN in it, or a box that is inside out, has no partner.
// The rest is solved without it, since no tree or bound could place it.
#pragma once

#include "presolve/solver.hpp"

namespace warmlap {

// Returns nothing if all the points are sound.
std::optional<Solution> solve_without_nan_points(const Problem& problem, const Context& context,
                                                 const Solver& solve);

}  // namespace warmlap
