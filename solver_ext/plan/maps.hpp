// Chooses how a round gets its costs from a map.
#pragma once

#include "core/context.hpp"
#include "core/problem.hpp"

namespace warmlap {

// Each form on a map becomes stored costs, or routes on the part of the map that matters. No pair
// that could be made changes its cost, so there is nothing to undo.
void leave_the_maps(Problem& problem, const Context& context);

}  // namespace warmlap
