// The steps that go by the sizes of the costs: constants, forbidden pairs, and numbers too far
// apart for doubles.
#pragma once

#include "plan/job.hpp"

namespace warmlap {

bool is_padded(Job& job);
std::optional<Solution> drop_the_padding(Job& job);

bool wants_most_pairs(Job& job);
std::optional<Solution> split(Job& job);

bool has_a_big_m(Job& job);
std::optional<Solution> solve_below_the_big_m(Job& job);

bool has_ties_at_the_limit(Job& job);
std::optional<Solution> cut_off_at_the_limit(Job& job);

bool has_a_penalty(Job& job);
std::optional<Solution> shrink_the_penalty(Job& job);

bool can_be_peeled(Job& job);
std::optional<Solution> peel(Job& job);

std::optional<Solution> solve_in_integers(Job& job);

}  // namespace warmlap
