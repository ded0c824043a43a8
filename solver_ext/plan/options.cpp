// The steps that go by a problem's options.
#include "exact/murty.hpp"
#include "plan/shape.hpp"
#include "plan/steps.hpp"
#include "presolve/drop_nan.hpp"
#include "presolve/loads.hpp"
#include "presolve/normal_form.hpp"
#include "presolve/threshold.hpp"

namespace warmlap {

bool may_have_nan_points(Job& job) { return job.problem.forbid_nan && job.problem.costs.points(); }

std::optional<Solution> drop_nan_points(Job& job) {
  return solve_without_nan_points(job.problem, job.context, job.anew());
}

bool wants_runners_up(Job& job) { return job.problem.k_best > 1; }

std::optional<Solution> rank(Job& job) {
  Problem best = job.problem;
  best.k_best = 1;
  Solution solution = job.onward()(best);
  tidy_pairs(best, solution);
  add_runners_up(job.problem, job.context, solution);
  return solution;
}

bool may_have_idle_options(Job& job) {
  const Costs& costs = job.problem.costs;
  return (costs.points() || costs.expression()) && !is_small(job.problem, job.method());
}

std::optional<Solution> drop_idle_options(Job& job) {
  const std::optional<Problem> simpler = without_idle_options(job.problem);
  if (!simpler) return {};
  return job.onward()(*simpler);
}

bool wants_the_bottleneck(Job& job) { return job.problem.bottleneck; }

std::optional<Solution> find_the_bottleneck(Job& job) {
  Lineage known = job.lineage;
  known.has_a_work_budget = false;  // Or one that ran out would search for the threshold again.
  if (job.problem.has_minimums())
    return solve_within_every_threshold(job.problem, job.context, job.anew(known));
  return solve_within_the_threshold(job.problem, job.context, job.anew(known));
}

}  // namespace warmlap
