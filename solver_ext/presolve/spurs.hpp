// Routes plus an offset for each row and column are routes again: each line gets a node of its own,
// at the end of a spur as long as its offset. So they are a flow on the roads.
#pragma once

#include "presolve/solver.hpp"

namespace warmlap {

// Whether the expression is such a sum, but for limits and for Pairs that only add.
bool is_routes_with_offsets(const Problem& problem);

// Returns nothing if those limits, Pairs or the cutoff turn out to matter.
std::optional<Solution> solve_with_spurs(const Problem& problem, const Context& context);

}  // namespace warmlap
