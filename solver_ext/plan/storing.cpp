// The steps that store costs, all or some, where that is quicker than their form.
#include "plan/shape.hpp"
#include "plan/steps.hpp"
#include "presolve/gather.hpp"
#include "presolve/lazy.hpp"
#include "sources/expressions/expression_rows.hpp"
#include "sources/roads.hpp"
#include "sources/sieve.hpp"
#include "sources/vectors/vector_rows.hpp"

namespace warmlap {
namespace {

bool has_room_for_a_matrix(const Problem& problem) {
  return MemoryBudget::has_room_to_copy(problem.costs.entries() * sizeof(double));
}

double work_of_the_matrix(const Problem& problem) {
  const Costs& costs = problem.costs;
  if (costs.expression())
    return (kWorkPerStoredEntry + ExpressionRows::work_per_pair(*costs.expression()) / 2) *
           costs.entries();
  const double to_compute =
      costs.points()
          ? costs.entries() * costs.points()->dimensions / kCoordinatesPerStoredEntry
          : kWorkPerEdge * costs.routes()->roads->list.size * std::min(costs.rows, costs.cols);
  return to_compute + kWorkPerStoredEntry * costs.entries();
}

// So far, and as far as a matrix would have saved it. Bids and paths take as long on either, and
// would have to be made again.
double work_of_the_form(const Job& job) {
  const Costs& costs = job.problem.costs;
  const double work = job.context.interrupt.work();
  if (costs.routes()) return work;
  // An expression's searches count their own arithmetic, and its whole rows are polled with theirs.
  if (costs.expression()) {
    const double reading = job.context.stats.entries_read;
    const double per_read =
        is_geometric(costs) ? 0 : ExpressionRows::work_per_pair(*costs.expression());
    return std::max(reading * (1 + per_read), kSavedShareOfOtherWork * work);
  }
  // A screen counts its own arithmetic.
  const Index per_read =
      suits_a_screen(costs) ? 0 : costs.points()->dimensions / kSubtractedPerEntry;
  const double reading = job.context.stats.entries_read * (1.0 + per_read);
  return std::max(reading - std::max(work - reading, 0.0), kSavedShareOfOtherWork * work);
}

double most_gathered(const Job& job) {
  const Costs& costs = job.problem.costs;
  if (costs.sparse()) return kInfinity;
  const Expression* const expression = costs.expression();
  const double share = kGatheredShare * costs.entries();
  const double per_line = kGatheredPerLine * std::max(costs.rows, costs.cols);
  const double most =
      costs.routes()
          ? std::max(per_line, job.lineage.has_a_far_flow ? kGatheredFromRoads : 0)
          : std::max(kGatheredAnyway,
                     costs.dense() || (expression && expression->access.kind <= Access::kListing)
                         ? share
                         : std::min(share, per_line));
  return std::min(most, MemoryBudget::room_to_copy() / (kEstimateError * kBytesPerGatheredPair));
}

}  // namespace

bool has_few_long_vectors(Job& job) {
  const Problem& problem = job.problem;
  const MetricCosts* const points = problem.costs.points();
  if (!points || !points->are_vectors() || points->dimensions < kFewestLazyDimensions) return false;
  return std::min(problem.rows(), problem.cols()) >= kFewestLazyLines && !problem.bottleneck &&
         !problem.has_capacities() && !problem.seed.first_scan && job.method() == Method::kAuto &&
         (is_small(problem, job.method()) || !suits_a_screen(problem.costs)) &&
         has_room_for_a_matrix(problem);
}

std::optional<Solution> solve_on_bounds(Job& job) {
  return solve_on_bounds(job.problem, job.context, job.anew());
}

bool is_quicker_as_a_matrix(Job& job) {
  const Problem& problem = job.problem;
  if (!could_become_a_matrix(job)) return false;
  if (const Expression* expression = problem.costs.expression()) {
    const auto is_slow = [](const Node& node) { return node.is_dear() || node.is_matrix(); };
    return expression->access.kind == Access::kWholeRows && expression->has(is_slow) &&
           !has_few_allowed_pairs(job);
  }
  if (const MetricCosts* points = problem.costs.points())
    return points->dimensions >= kDimensionsWorthStoring && !suits_a_screen(problem.costs);
  if (problem.has_minimums()) return !has_few_allowed_pairs(job);
  const bool is_a_flow = !problem.bottleneck && problem.capacities.has_a_side_of_singles();
  return std::min(problem.rows(), problem.cols()) <=
         (is_a_flow ? kSearchesPerFlow : kSearchesPerGuessedFlow);
}

std::optional<Solution> solve_as_a_matrix(Job& job) {
  const WorkBudget unlimited(job.context.interrupt, nullptr);
  return job.anew()(gather_matrix(job.problem, job.context));
}

bool could_become_a_matrix(Job& job) {
  const Problem& problem = job.problem;
  return problem.costs.are_computed() && job.method() == Method::kAuto &&
         !job.lineage.has_a_work_budget && !is_small(problem, job.method()) &&
         job.context.allows("matrix") && has_room_for_a_matrix(problem);
}

std::optional<Solution> solve_within_a_work_budget(Job& job) {
  try {
    const double most = work_of_the_form(job) + work_of_the_matrix(job.problem);
    const WorkBudget budget(job.context.interrupt, [&] { return work_of_the_form(job) > most; });
    Lineage known = job.lineage;
    known.has_a_work_budget = true;
    return job.onward(known)(job.problem);
  } catch (const OverBudget&) {
  }
  job.context.stats.steps.push_back("matrix");
  return solve_as_a_matrix(job);
}

// Routes that are no flow are gathered even with no cutoff.
bool has_few_allowed_pairs(Job& job) {
  const Problem& problem = job.problem;
  const bool is_no_flow = problem.costs.routes() && !problem.capacities.has_a_side_of_singles();
  const Expression* const expression = problem.costs.expression();
  const bool is_bounded =
      may_forbid_pairs(problem) || (problem.costs.routes() && problem.has_limit()) ||
      (expression && problem.has_limit() && expression->access.kind <= Access::kListing);
  if (!(is_bounded || is_no_flow) || is_small(problem, job.method())) return false;
  const double most = most_gathered(job);
  if (expression) {
    // A search that finds many pairs is slow, so a sample goes first.
    const Vector<double>& costs = job.sample().costs;
    const double allowed =
        costs.size() - std::count(costs.begin(), costs.end(), kInfinity) - kFewAllowed;
    if (allowed / costs.size() * problem.costs.entries() > kEstimateError * most) return false;
  }
  return problem.costs.entries() <= most ||
         estimate_pairs_within(problem, job.context, reads_transposed(problem.costs), most) <= most;
}

bool has_few_pairs_after_a_far_flow(Job& job) {
  return job.lineage.has_a_far_flow && has_few_allowed_pairs(job);
}

std::optional<Solution> gather(Job& job) {
  // Routes with no bound take the very searches that their matrix would.
  std::optional<WorkBudget> unlimited;
  if (job.problem.costs.routes() && !job.problem.has_cutoff() && !job.problem.has_limit())
    unlimited.emplace(job.context.interrupt, nullptr);
  const std::optional<Problem> sparse =
      gather_pairs(job.problem, job.context, kEstimateError * most_gathered(job));
  if (!sparse) return {};
  return job.onward()(*sparse);
}

}  // namespace warmlap
