// The steps that drop, merge or reorder rows and columns.
#include "presolve/lines.hpp"
#include "plan/shape.hpp"
#include "plan/steps.hpp"
#include "presolve/coincident.hpp"
#include "presolve/merge.hpp"
#include "prices/order.hpp"

namespace warmlap {
namespace {

double fewest_duplicates(const Job& job) {
  return job.method() == Method::kAuto ? kManyDuplicates : 1;
}

}  // namespace

bool may_have_coincident_pairs(Job& job) {
  return obeys_the_triangle_inequality(job.problem) && suits_a_tree(job) &&
         has_duplicates_on_both_sides(job.problem, fewest_duplicates(job));
}

std::optional<Solution> pair_off_coincident_points(Job& job) {
  const Index fewest = 1 + Index(kCoincidentShare * job.problem.pairs_due());
  return solve_without_coincident_pairs(job.problem, job.context, fewest, job.onward());
}

bool is_tall_and_may_coincide(Job& job) {
  return job.problem.rows() > job.problem.cols() && may_have_coincident_pairs(job);
}

bool has_duplicate_points(Job& job) {
  const MetricCosts* const points = job.problem.costs.points();
  return points && !is_small(job.problem, job.method()) &&
         has_many_duplicates(job.problem, fewest_duplicates(job));
}

std::optional<Solution> merge_points(Job& job) {
  return solve_merged(job.problem, job.context,
                      duplicate_points(job.problem, job.context.interrupt), job.onward());
}

bool has_duplicate_lines(Job& job) {
  return job.problem.costs.dense() && !job.attempt && !job.problem.has_capacities() &&
         job.may_guess() && has_equal_lines(job.sample()) &&
         (job.problem.has_limit() || !lies_along_a_line(job.sample()));
}

std::optional<Solution> merge_lines(Job& job) {
  const std::optional<Duplicates> duplicates =
      duplicate_lines(job.problem, job.task(), fewest_duplicates(job));
  if (!duplicates) return {};
  return solve_merged(job.problem, job.context, *duplicates, job.anew());
}

bool suits_a_tree(Job& job) { return suits_a_tree(job.problem, job.method()); }

std::optional<Solution> arrange_in_a_tree(Job& job) {
  return solve_in_tree_order(job.problem, job.context, job.onward());
}

bool is_better_transposed(Job& job) {
  return !job.lineage.keeps_its_sides && is_better_transposed(job.problem);
}

std::optional<Solution> transpose_the_problem(Job& job) {
  return solve_transposed(job.problem, job.context, job.onward());
}

}  // namespace warmlap
