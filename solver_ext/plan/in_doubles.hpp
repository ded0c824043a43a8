// The steps that solve a problem as it stands.
#pragma once

#include "plan/job.hpp"
#include "plan/step.hpp"

namespace warmlap {

bool is_small(Job& job);
Outcome solve_small(Job& job);

bool is_points_on_a_line(Job& job);
Outcome solve_by_sorting(Job& job);

bool is_untried(Job& job);
Outcome solve_large(Job& job);

Outcome solve_exactly(Job& job);

}  // namespace warmlap
