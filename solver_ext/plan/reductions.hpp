// The steps that make an easier problem of a hard one, and solve that instead.
#pragma once

#include "plan/job.hpp"
#include "plan/step.hpp"

namespace warmlap {

bool is_padded(Job& job);
Outcome solve_without_padding(Job& job);

bool wants_most_pairs(Job& job);
Outcome solve_in_two_parts(Job& job);

bool has_a_ceiling(Job& job);
Outcome solve_under_the_ceiling(Job& job);

bool has_two_bands(Job& job);
Outcome solve_tamed(Job& job);

bool can_be_peeled(Job& job);
Outcome solve_without_the_largest(Job& job);

}  // namespace warmlap
