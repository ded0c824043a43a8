// A huge penalty or reward that is added to some costs leaves them in two bands, far apart. Here
// the one that is further from zero is moved close to the other, with no rounding. If the answer
// then has as many pairs in the lower band as any can, it stays optimal as the gap widens again.
#pragma once

#include "presolve/solver.hpp"
#include "sources/task.hpp"

namespace warmlap {

// For stored one-to-one costs with no limit, and no more rows than columns. `divide` lies between
// the bands. Returns nothing if no narrow gap will do.
std::optional<Solution> solve_with_a_smaller_penalty(const Problem& problem, const Task& task,
                                                     double divide, const Solver& solve);

}  // namespace warmlap
