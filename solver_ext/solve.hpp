// The engine's front door. The glossary is in problem.hpp.
#pragma once

#include "costs.hpp"
#include "interrupt.hpp"
#include "problem.hpp"

namespace warmlap {

// Throws only Interrupted and std::bad_alloc. The pairs do not depend on the number of threads.
Solution solve(const Costs& costs, Options options, Interrupt& interrupt);

}  // namespace warmlap
