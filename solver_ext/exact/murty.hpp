// The next best matchings, by the method of Murty (1968).
#pragma once

#include "core/context.hpp"
#include "core/problem.hpp"

namespace warmlap {

// Gives an optimal solution as many runners-up as the problem asks for, best first.
void add_runners_up(const Problem& problem, const Context& context, Solution& solution);

}  // namespace warmlap
