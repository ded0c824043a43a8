// The reverse of merging: a line with capacity comes that many times. That suits points of one
// coordinate, which are then matched by sorting.
#pragma once

#include "presolve/solver.hpp"

namespace warmlap {

// Each of these lines, as often as it has capacity.
Lines slots_of(const Lines& lines, const Capacities& capacities);

// No cost may be negative, and one side must have capacities of at most one.
Solution solve_by_slots(const Problem& problem, const Context& context, const Solver& solve);

}  // namespace warmlap
