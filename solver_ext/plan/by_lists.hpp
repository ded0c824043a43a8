// The one-to-one solves: on whole rows if they are short, and otherwise on candidate lists.
#pragma once

#include "plan/job.hpp"

namespace warmlap {

bool is_small(Job& job);
std::optional<Solution> solve_small(Job& job);

bool suits_lists(Job& job);
std::optional<Solution> solve_by_lists(Job& job);

}  // namespace warmlap
