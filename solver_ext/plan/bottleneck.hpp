// Makes the worst pair as good as it can be, and leaves the rest to a solve with that cutoff.
#pragma once

#include "plan/request.hpp"
#include "plan/step.hpp"

namespace warmlap {

bool wants_the_bottleneck(Request& request);
Outcome lower_the_cutoff(Request& request);

}  // namespace warmlap
