// The matchings that come after the best.
#pragma once

#include "plan/request.hpp"
#include "plan/step.hpp"

namespace warmlap {

// The request is as the caller gave it, and its solution is optimal, in the engine's sign.
bool wants_runners_up(Request& request);
Outcome add_runners_up(Request& request);

}  // namespace warmlap
