// The steps that go by a problem's options, its shape and the form of its costs.
#pragma once

#include "plan/job.hpp"

namespace warmlap {

bool may_have_nan_points(Job& job);
std::optional<Solution> drop_nan_points(Job& job);

bool wants_runners_up(Job& job);
std::optional<Solution> rank(Job& job);

bool may_have_idle_options(Job& job);
std::optional<Solution> drop_idle_options(Job& job);

bool has_slots_on_a_line(Job& job);
std::optional<Solution> spell_out_slots(Job& job);

bool is_partial_on_a_line(Job& job);
std::optional<Solution> split_on_a_line(Job& job);

bool is_on_a_line(Job& job);
bool is_on_a_slanted_line(Job& job);
std::optional<Solution> sort_along_the_line(Job& job);

bool is_quicker_as_a_matrix(Job& job);
std::optional<Solution> solve_as_a_matrix(Job& job);

bool could_become_a_matrix(Job& job);
std::optional<Solution> solve_within_a_work_budget(Job& job);

bool may_have_coincident_pairs(Job& job);
std::optional<Solution> pair_off_coincident_points(Job& job);

bool has_duplicate_points(Job& job);
std::optional<Solution> merge_points(Job& job);

bool has_duplicate_lines(Job& job);
std::optional<Solution> merge_lines(Job& job);

bool suits_a_tree(Job& job);
std::optional<Solution> arrange_in_a_tree(Job& job);

bool wants_the_bottleneck(Job& job);
std::optional<Solution> find_the_bottleneck(Job& job);

bool has_few_allowed_pairs(Job& job);
bool has_few_pairs_after_a_far_flow(Job& job);
std::optional<Solution> gather(Job& job);

bool is_on_roads(Job& job);
std::optional<Solution> solve_as_a_flow(Job& job);

bool is_tall_on_a_line(Job& job);
bool is_tall_and_may_coincide(Job& job);
bool is_better_transposed(Job& job);
std::optional<Solution> transpose_the_problem(Job& job);

}  // namespace warmlap
