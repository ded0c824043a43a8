// The solve with capacities.
#pragma once

#include "plan/job.hpp"

namespace warmlap {

bool is_untried(Job& job);
std::optional<Solution> solve_by_exchange(Job& job);

}  // namespace warmlap
