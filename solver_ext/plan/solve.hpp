// The engine's front door. The glossary is in core/problem.hpp, and the plan in plan.cpp.
#pragma once

#include "core/costs.hpp"
#include "core/interrupt.hpp"
#include "core/problem.hpp"

namespace warmlap {

// Throws only Interrupted and std::bad_alloc. The pairs do not depend on the number of threads.
Solution solve(const Costs& costs, Options options, Interrupt& interrupt);

}  // namespace warmlap
