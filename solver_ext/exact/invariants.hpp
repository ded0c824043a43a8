// For debug builds, which assert it of what every step returns. It reads all the costs.
#pragma once

#include "core/problem.hpp"

namespace warmlap {

// Whether each pair costs what it says, and no other less than its duals. Large problems pass.
bool duals_hold(const Problem& problem, const Solution& solution);

}  // namespace warmlap
