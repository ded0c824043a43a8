// The last check of every answer, in time linear in its pairs and lines. It cannot show that no
// other pair is better, but a fault that loses a pair, or names the wrong one, raises here.
#pragma once

#include "core/problem.hpp"

namespace warmlap {

// By how much duals may miss. It is relative to the largest of the numbers.
double tolerance_of(const Problem& problem, const Solution& solution);

// The pairs are in order, by row and then column. Throws EngineFault.
Loads check(const Problem& problem, const Solution& solution);

}  // namespace warmlap
