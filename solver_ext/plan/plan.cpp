// What is tried on a problem, and in what order. Each step has a test that chooses it, and ends the
// solve if it returns a solution. docs/engine.md explains them.
#include <cassert>

#include "exact/invariants.hpp"
#include "plan/steps.hpp"
#include "presolve/normal_form.hpp"

namespace warmlap {
namespace {

using PlanStep = Step<Solution>;
constexpr auto kNeeded = PlanStep::kNeeded;

bool always(Job&) { return true; }

// Problems with minimums or amounts pass all other steps by.
constexpr PlanStep for_any_loads(PlanStep step) {
  return step.takes_minimums_and_amounts = true, step;
}

constexpr PlanStep kPlan[] = {
    // The options.
    for_any_loads({"assignment", has_equal_amounts, solve_as_an_assignment}),
    {nullptr, may_have_nan_points, drop_nan_points},
    {nullptr, is_a_frame_of_boxes, keep_the_overlaps},
    for_any_loads({nullptr, is_a_large_expression, plan_the_expression}),
    {nullptr, ranks_routes, store_the_routes},
    {"murty", wants_runners_up, rank, kNeeded},
    {nullptr, may_have_idle_options, drop_idle_options},

    // Expressions.
    {"blocks", falls_into_blocks, solve_in_blocks},
    {"spurs", is_a_flow_with_spurs, solve_as_a_flow_with_spurs},
    for_any_loads({nullptr, has_a_term_of_routes, store_the_routes}),

    // Points of one coordinate.
    {"slots", has_slots_on_a_line, spell_out_slots},
    {"split", is_partial_on_a_line, split_on_a_line},
    {nullptr, is_tall_on_a_line, transpose_the_problem},
    {"sort", is_on_a_line, sort_along_the_line},

    // The form of the costs.
    {"lazy", has_few_long_vectors, solve_on_bounds},
    for_any_loads({"matrix", is_quicker_as_a_matrix, solve_as_a_matrix}),
    {nullptr, could_become_a_matrix, solve_within_a_work_budget},
    {nullptr, is_tall_and_may_coincide, transpose_the_problem},
    {"coincident", may_have_coincident_pairs, pair_off_coincident_points},
    {"merge", has_duplicate_points, merge_points},
    for_any_loads({"tree", suits_a_tree, arrange_in_a_tree}),
    for_any_loads({"bottleneck", wants_the_bottleneck, find_the_bottleneck, kNeeded}),
    for_any_loads({"gather", has_few_allowed_pairs, gather}),
    for_any_loads({"roads", is_on_roads, solve_as_a_flow}),
    {"gather", has_few_pairs_after_a_far_flow, gather},
    for_any_loads({nullptr, is_better_transposed, transpose_the_problem}),
    for_any_loads({nullptr, has_minimums_or_amounts, solve_with_loads}),

    // Small problems have no time to be looked at first.
    {"plain", is_small, solve_small},

    // What a sample of the costs shows.
    {"sort", is_on_a_slanted_line, sort_along_the_line},
    {"padding", is_padded, drop_the_padding},
    {"split", wants_most_pairs, split},
    {"big_m", has_a_big_m, solve_below_the_big_m},
    {"penalty", has_a_penalty, shrink_the_penalty},
    {nullptr, has_ties_at_the_limit, cut_off_at_the_limit},
    {"merge", has_duplicate_lines, merge_lines},

    // Each of these starts from the table in guesses.cpp.
    {"lists", suits_lists, solve_by_lists, kNeeded},
    {"exchange", is_untried, solve_by_exchange, kNeeded},

    // Some row could not be matched, or rounding may have decided. The pairs now show what the
    // sample missed.
    {"matrix", may_be_stored_after_all, solve_as_a_matrix},
    {"split", wants_most_pairs, split},
    {"big_m", has_a_big_m, solve_below_the_big_m},
    {"penalty", has_a_penalty, shrink_the_penalty},
    {"peel", can_be_peeled, peel},
    {"wide", always, solve_in_integers, kNeeded},
};

}  // namespace

Solution follow_the_plan(Job& job) {
  if (job.problem.is_empty()) return solve_empty(job.problem);
  Vector<decltype(PlanStep::run)> failed;
  for (;;) {
    const PlanStep& step = kPlan[job.next_step++];
    if (!failed.empty() && std::count(failed.begin(), failed.end(), step.run)) continue;
    if (job.problem.has_minimums_or_amounts() && !step.takes_minimums_and_amounts) continue;
    if (!step.is_due(job)) continue;
    if (std::optional<Solution> solution = step.run(job)) {
      assert(duals_hold(job.problem, *solution));
      return std::move(*solution);
    }
    if (step.name) failed.push_back(step.run);
  }
}

}  // namespace warmlap
