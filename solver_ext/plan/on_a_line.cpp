// The steps for points that lie on a line.
#include "exact/monge.hpp"
#include "plan/shape.hpp"
#include "plan/steps.hpp"
#include "presolve/slots.hpp"
#include "presolve/split.hpp"
#include "prices/order.hpp"

namespace warmlap {
namespace {

bool has_one_coordinate(Job& job) {
  const Problem& problem = job.problem;
  const MetricCosts* const points = problem.costs.points();
  return points && points->dimensions == 1 && points->fit_a_tree() && problem.sign > 0 &&
         !problem.bottleneck && !is_small(problem, job.method()) && job.context.allows("sort");
}

}  // namespace

bool has_slots_on_a_line(Job& job) {
  return job.problem.has_capacities() && has_one_coordinate(job) && has_few_slots(job.problem);
}

std::optional<Solution> spell_out_slots(Job& job) {
  return solve_by_slots(job.problem, job.context, job.anew());
}

// A limit above the cutoff most often wants as many pairs as there can be.
bool is_partial_on_a_line(Job& job) {
  return !job.problem.must_fill() && job.problem.has_cutoff() && is_on_a_line(job);
}

std::optional<Solution> split_on_a_line(Job& job) {
  return solve_in_two_parts(job.problem, job.context, parts_on_a_line(job.problem, job.context),
                            job.anew());
}

bool is_on_a_line(Job& job) { return has_one_coordinate(job) && !job.problem.has_capacities(); }

bool is_tall_on_a_line(Job& job) {
  return is_on_a_line(job) && job.problem.rows() > job.problem.cols();
}

// Squares have few ties, so a guess along the line is as quick for them.
bool is_on_a_slanted_line(Job& job) {
  const Problem& problem = job.problem;
  const MetricCosts* const points = problem.costs.points();
  if (!points || !points->is_arranged || points->dimensions == 1) return false;
  if (problem.has_capacities() || problem.has_cutoff() || problem.rows() > problem.cols())
    return false;
  return is_a_norm(points->metric) && !problem.has_limit() && lies_along_a_line(job.sample());
}

std::optional<Solution> sort_along_the_line(Job& job) {
  return solve_on_a_line(job.problem, job.context);
}

}  // namespace warmlap
