// The last check of every answer, in time linear in its pairs and lines. It cannot show that no
// other pair is better, but a fault that loses a pair, or names the wrong one, raises here.
#pragma once

#include "core/problem.hpp"

namespace warmlap {

// The pairs are in order, by row and then column. Throws EngineFault.
Loads check(const Problem& problem, const Solution& solution);

}  // namespace warmlap
