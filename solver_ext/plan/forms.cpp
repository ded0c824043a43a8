#include "plan/forms.hpp"

#include "core/select.hpp"
#include "core/stopwatch.hpp"
#include "exact/hall.hpp"
#include "exact/monge.hpp"
#include "exact/murty.hpp"
#include "exact/roads/on_roads.hpp"
#include "plan/shape.hpp"
#include "presolve/coincident.hpp"
#include "presolve/drop_nan.hpp"
#include "presolve/gather.hpp"
#include "presolve/lines.hpp"
#include "presolve/merge.hpp"
#include "presolve/normal_form.hpp"
#include "presolve/slots.hpp"
#include "presolve/split.hpp"
#include "presolve/threshold.hpp"
#include "prices/order.hpp"
#include "prices/road_tree.hpp"
#include "sources/roads.hpp"
#include "sources/sieve.hpp"
#include "sources/vectors/vector_rows.hpp"

namespace warmlap {
namespace {

bool has_one_coordinate(Job& job) {
  const Problem& problem = job.problem;
  const MetricCosts* const points = problem.costs.points();
  return points && points->dimensions == 1 && problem.sign > 0 && !problem.bottleneck &&
         !is_small(problem, job.method()) && job.context.allows("sort");
}

bool has_room_for_a_matrix(const Problem& problem) {
  return MemoryBudget::has_room_to_copy(problem.costs.entries() * sizeof(double));
}

double work_of_the_matrix(const Problem& problem) {
  const Costs& costs = problem.costs;
  const double to_compute =
      costs.points() ? costs.entries() * costs.points()->dimensions / kCoordinatesPerStoredEntry
                     : kWorkPerStreet * costs.routes()->roads->streets.size() *
                           std::min(costs.rows, costs.cols);
  return to_compute + kWorkPerStoredEntry * costs.entries();
}

// So far, and as far as a matrix would have saved it. Bids and paths take as long on either, and
// would have to be made again.
double work_of_the_form(const Job& job) {
  const Costs& costs = job.problem.costs;
  const double work = job.context.interrupt.work();
  if (costs.routes()) return work;
  // A screen counts its own arithmetic.
  const Index per_read =
      suits_a_screen(costs) ? 0 : costs.points()->dimensions / kSubtractedPerEntry;
  const double reading = job.context.stats.entries_read * (1.0 + per_read);
  return std::max(reading - std::max(work - reading, 0.0), kSavedShareOfOtherWork * work);
}

double fewest_duplicates(const Job& job) {
  return job.method() == Method::kAuto ? kManyDuplicates : 1;
}

double most_gathered(const Job& job) {
  const Costs& costs = job.problem.costs;
  if (costs.sparse()) return kInfinity;
  const double share = kGatheredShare * costs.entries();
  const double per_line = kGatheredPerLine * std::max(costs.rows, costs.cols);
  const double most =
      costs.routes() ? std::max(per_line, job.lineage.has_a_far_flow ? kGatheredFromRoads : 0)
                     : std::max(kGatheredAnyway, costs.dense() ? share : std::min(share, per_line));
  return std::min(most, MemoryBudget::room_to_copy() / (kEstimateError * kBytesPerGatheredPair));
}

// With the other side's highest dual at zero, a dual of the side to fill is how far it must look.
bool stays_near(Job& job, const Solution& flow) {
  const bool is_transposed = job.problem.fills_columns();
  Vector<double> own = is_transposed ? flow.v : flow.u;
  const double reach = median(own) + highest_of(is_transposed ? flow.u : flow.v);
  return estimate_pairs_within(with_cutoff(job.problem, reach), job.context, is_transposed) <=
         kNearOnRoads * own.size();
}

RoadTree first_tree(Job& job) {
  Stopwatch watch(job.context.stats.seed_seconds);
  const RouteCosts& routes = *job.problem.costs.routes();
  const Seed& seed = job.problem.seed;
  if (seed.v.empty()) return {{}, routes.roads->shortest_first};
  const Index* const nodes = seed.nodes.empty() ? routes.col_nodes : seed.nodes.data();
  return tree_at_prices(job.task(), *routes.roads, nodes, seed.v);
}

}  // namespace

bool may_have_nan_points(Job& job) { return job.problem.forbid_nan && job.problem.costs.points(); }

std::optional<Solution> drop_nan_points(Job& job) {
  return solve_without_nan_points(job.problem, job.context, job.anew());
}

bool wants_runners_up(Job& job) { return job.problem.k_best > 1; }

std::optional<Solution> rank(Job& job) {
  Problem best = job.problem;
  best.k_best = 1;
  Solution solution = job.onward()(best);
  tidy_pairs(best, solution.pairs);
  add_runners_up(job.problem, job.context, solution);
  return solution;
}

bool may_have_idle_options(Job& job) {
  return job.problem.costs.points() && !is_small(job.problem, job.method());
}

std::optional<Solution> drop_idle_options(Job& job) {
  const std::optional<Problem> simpler = without_idle_options(job.problem);
  if (!simpler) return {};
  return job.onward()(*simpler);
}

bool has_slots_on_a_line(Job& job) {
  return job.problem.has_capacities() && has_one_coordinate(job) && has_few_slots(job.problem);
}

std::optional<Solution> spell_out_slots(Job& job) {
  return solve_by_slots(job.problem, job.context, job.anew());
}

bool is_partial_on_a_line(Job& job) {
  return job.problem.partial && job.problem.has_cutoff() && is_on_a_line(job);
}

std::optional<Solution> split_on_a_line(Job& job) {
  return solve_in_two_parts(job.problem, job.context, parts_on_a_line(job.problem, job.context),
                            job.anew());
}

bool is_on_a_line(Job& job) { return has_one_coordinate(job) && !job.problem.has_capacities(); }

// Squares have few ties, so a guess along the line is as quick for them.
bool is_on_a_slanted_line(Job& job) {
  const Problem& problem = job.problem;
  const MetricCosts* const points = problem.costs.points();
  if (!points || !points->is_arranged || points->dimensions == 1) return false;
  if (problem.has_capacities() || problem.has_cutoff() || problem.rows() > problem.cols())
    return false;
  return (points->metric == Metric::kEuclidean || points->metric == Metric::kCityblock) &&
         !problem.has_limit() && lies_along_a_line(job.sample());
}

std::optional<Solution> sort_along_the_line(Job& job) {
  return solve_on_a_line(job.problem, job.context);
}

bool is_quicker_as_a_matrix(Job& job) {
  const Problem& problem = job.problem;
  if (!could_become_a_matrix(job)) return false;
  if (const MetricCosts* points = problem.costs.points())
    return points->dimensions >= kDimensionsWorthStoring && !suits_a_screen(problem.costs);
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

bool may_have_coincident_pairs(Job& job) {
  return obeys_the_triangle_inequality(job.problem) && suits_a_tree(job) &&
         has_duplicate_points(job);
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

bool wants_the_bottleneck(Job& job) { return job.problem.bottleneck; }

std::optional<Solution> find_the_bottleneck(Job& job) {
  Lineage known = job.lineage;
  known.has_a_work_budget = false;  // Or one that ran out would search for the threshold again.
  return solve_within_the_threshold(job.problem, job.context, job.anew(known));
}

// Routes that are no flow are gathered even with no cutoff.
bool has_few_allowed_pairs(Job& job) {
  const Problem& problem = job.problem;
  const bool is_no_flow = problem.costs.routes() && !problem.capacities.has_a_side_of_singles();
  if (!(problem.has_cutoff() || is_no_flow) || is_small(problem, job.method())) return false;
  const double most = most_gathered(job);
  return problem.costs.entries() <= most ||
         estimate_pairs_within(problem, job.context, reads_transposed(problem.costs)) <= most;
}

bool has_few_pairs_after_a_far_flow(Job& job) {
  return job.lineage.has_a_far_flow && has_few_allowed_pairs(job);
}

std::optional<Solution> gather(Job& job) {
  const std::optional<Problem> sparse =
      gather_pairs(job.problem, job.context, kEstimateError * most_gathered(job));
  if (!sparse) return {};
  return job.onward()(*sparse);
}

bool is_on_roads(Job& job) { return job.problem.costs.routes(); }

// If a pair is beyond the cutoff or would be made twice, the flow is at most a seed.
std::optional<Solution> solve_as_a_flow(Job& job) {
  const Problem& problem = job.problem;
  const RoadTree tree = first_tree(job);
  Solution flow = flow_on_roads(job.task(), *problem.costs.routes(), problem.usable_capacities(),
                                tree.anchors, tree.streets);
  if (problem.capacities.has_a_side_of_singles() &&
      is_within_the_cutoff(problem, job.context.interrupt, flow.pairs)) {
    require_filled(problem, job.context, flow.pairs);
    return flow;
  }
  Problem rest = problem;
  Lineage known = job.lineage;
  rest.seed = {};
  if ((known.has_a_far_flow = !stays_near(job, flow))) {
    rest.seed = {std::move(flow.u), std::move(flow.v)};
    rest.seed.pairs = std::move(flow.pairs);
  }
  return job.onward(known)(rest);
}

bool is_tall_on_a_line(Job& job) {
  return is_on_a_line(job) && job.problem.rows() > job.problem.cols();
}

bool is_better_transposed(Job& job) {
  return !job.lineage.keeps_its_sides && is_better_transposed(job.problem);
}

std::optional<Solution> transpose_the_problem(Job& job) {
  return solve_transposed(job.problem, job.context, job.onward());
}

}  // namespace warmlap
