// What the table in plan.cpp is made of: each step, after the tests that choose it.
#pragma once

#include "plan/job.hpp"

namespace warmlap {

// options.cpp
bool may_have_nan_points(Job& job);
std::optional<Solution> drop_nan_points(Job& job);
bool wants_runners_up(Job& job);
std::optional<Solution> rank(Job& job);
bool may_have_idle_options(Job& job);
std::optional<Solution> drop_idle_options(Job& job);
bool wants_the_bottleneck(Job& job);
std::optional<Solution> find_the_bottleneck(Job& job);

// expressions.cpp
bool has_equal_amounts(Job& job);
std::optional<Solution> solve_as_an_assignment(Job& job);
bool has_minimums_or_amounts(Job& job);
std::optional<Solution> solve_with_loads(Job& job);

bool is_a_frame_of_boxes(Job& job);
std::optional<Solution> keep_the_overlaps(Job& job);
bool is_a_large_expression(Job& job);
std::optional<Solution> plan_the_expression(Job& job);
bool falls_into_blocks(Job& job);
std::optional<Solution> solve_in_blocks(Job& job);
bool is_a_flow_with_spurs(Job& job);
std::optional<Solution> solve_as_a_flow_with_spurs(Job& job);
bool has_a_term_of_routes(Job& job);
bool ranks_routes(Job& job);
std::optional<Solution> store_the_routes(Job& job);
bool may_be_stored_after_all(Job& job);

// on_a_line.cpp
bool has_slots_on_a_line(Job& job);
std::optional<Solution> spell_out_slots(Job& job);
bool is_partial_on_a_line(Job& job);
std::optional<Solution> split_on_a_line(Job& job);
bool is_on_a_line(Job& job);
bool is_tall_on_a_line(Job& job);
bool is_on_a_slanted_line(Job& job);
std::optional<Solution> sort_along_the_line(Job& job);

// storing.cpp
bool has_few_long_vectors(Job& job);
std::optional<Solution> solve_on_bounds(Job& job);
bool is_quicker_as_a_matrix(Job& job);
std::optional<Solution> solve_as_a_matrix(Job& job);
bool could_become_a_matrix(Job& job);
std::optional<Solution> solve_within_a_work_budget(Job& job);
bool has_few_allowed_pairs(Job& job);
bool has_few_pairs_after_a_far_flow(Job& job);
std::optional<Solution> gather(Job& job);

// lines.cpp
bool may_have_coincident_pairs(Job& job);
std::optional<Solution> pair_off_coincident_points(Job& job);
bool is_tall_and_may_coincide(Job& job);
bool has_duplicate_points(Job& job);
std::optional<Solution> merge_points(Job& job);
bool has_duplicate_lines(Job& job);
std::optional<Solution> merge_lines(Job& job);
bool suits_a_tree(Job& job);
std::optional<Solution> arrange_in_a_tree(Job& job);
bool is_better_transposed(Job& job);
std::optional<Solution> transpose_the_problem(Job& job);

// by_flow.cpp
bool is_on_roads(Job& job);
std::optional<Solution> solve_as_a_flow(Job& job);

// magnitudes.cpp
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

// by_lists.cpp
bool is_small(Job& job);
std::optional<Solution> solve_small(Job& job);
bool suits_lists(Job& job);
std::optional<Solution> solve_by_lists(Job& job);

// by_exchange.cpp
bool is_untried(Job& job);
std::optional<Solution> solve_by_exchange(Job& job);

}  // namespace warmlap
