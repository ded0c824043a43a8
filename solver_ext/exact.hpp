#pragma once

#include "matching.hpp"
#include "task.hpp"

namespace warmlap {

// Solves with no rounding at all, for the rare problem that doubles cannot be trusted with. Fills
// the solution's pairs and duals. With `partial`, matches as many rows as possible. It starts from
// the prices that doubles reached, which most often are nearly right.
void solve_exactly(const Task& task, bool partial, const Matching& rounded, Solution& solution);

}  // namespace warmlap
