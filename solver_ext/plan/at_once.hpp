// For a caller who wants only the pairs of a small matrix. Setting out on the plan would take
// longer than solving it.
#pragma once

#include "core/costs.hpp"
#include "core/matching.hpp"

namespace warmlap {

// The plan's own first step, under a finite limit and with NaN forbidding. Null if that will not
// do. The matching is the thread's own, until its next call.
const Matching* solve_at_once(const Costs& costs, double limit);

}  // namespace warmlap
