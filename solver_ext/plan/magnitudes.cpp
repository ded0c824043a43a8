// The steps that go by the sizes of the costs: constants, forbidden pairs, and numbers too far
// apart for doubles.
#include "core/select.hpp"
#include "exact/capacities/allocate.hpp"
#include "exact/hall.hpp"
#include "plan/shape.hpp"
#include "plan/steps.hpp"
#include "presolve/big_m.hpp"
#include "presolve/gather.hpp"
#include "presolve/padding.hpp"
#include "presolve/peel.hpp"
#include "presolve/penalty.hpp"
#include "presolve/split.hpp"

namespace warmlap {
namespace {

// Nothing of the steps above holds for costs that have been changed.
Lineage of_changed_costs(const Job& job) {
  Lineage known = job.lineage;
  known.big_ms = kMostBigMs, known.has_a_far_limit = known.keeps_its_sides = false;
  return known;
}

// A graph has a word for each pair, or for each 64 in a row.
bool has_room_for_a_graph(Job& job) {
  const double words = std::min(job.problem.costs.entries() / 64,
                                estimate_pairs_within(job.problem, job.context, false));
  return MemoryBudget::has_room_to_copy(2 * words * sizeof(Graph::Word));
}

Guess useful_part_of(const Attempt& attempt) {
  Vector<double> sizes;
  for (const Pair& pair : attempt.solution.pairs) {
    if (pair.cost != 0) sizes.push_back(std::abs(pair.cost));
  }
  if (sizes.empty()) return {};
  double* const first = sizes.data();
  const double ordinary = select(first, first + sizes.size() / 4, first + sizes.size());
  Guess guess = attempt.as_a_guess();
  const double top = highest_of(guess.price);
  for (double& price : guess.price)
    price = top - price < kDeepestUsefulPrice * ordinary ? price - top : 0;
  guess.dummy_cost += top;
  return guess;
}

}  // namespace

bool is_padded(Job& job) {
  const Problem& problem = job.problem;
  return is_one_to_one(problem) && !problem.has_limit() && !job.attempt &&
         job.task().source.matrix() && !(job.padding = find_padding(job.task())).costs.empty();
}

std::optional<Solution> drop_the_padding(Job& job) {
  Lineage known = job.lineage;
  known.keeps_its_sides = false;
  return solve_without_padding(job.problem, job.padding, job.anew(known));
}

bool wants_most_pairs(Job& job) {
  const Problem& problem = job.problem;
  if (!is_one_to_one(problem) || problem.must_fill()) return false;
  if (is_geometric(problem.costs)) {
    const RowSource& source = job.task().source;
    // A whole row of screened vectors takes far longer than the exchange spends on it.
    return problem.partial && (may_forbid_pairs(problem) || job.attempt) &&
           (source.has_a_tree() || !source.is_searchable()) && has_room_for_a_graph(job);
  }
  if (problem.partial) return job.attempt || problem.costs.sparse() || job.bands().has_forbidden;
  if (job.lineage.has_a_far_limit) return true;
  const Bands& bands = job.bands();
  return bands.lowest > bands.highest || is_far(problem.cost_limit, bands.lowest, bands.highest);
}

std::optional<Solution> split(Job& job) {
  Lineage known = job.lineage;
  known.avoidable = std::min(known.avoidable, job.problem.cost_limit);
  known.has_a_far_limit = known.keeps_its_sides = false;
  std::optional<Graph> graph(std::in_place, job.task(), job.problem.cost_limit);
  const Parts parts = parts_of(*graph);
  const bool is_thin = job.problem.costs.dense() && has_few_pairs(*graph, kGatheredShare);
  const Problem problem = is_thin ? gather_graph(job.problem, *graph) : job.problem;
  graph.reset();
  return solve_in_two_parts(problem, job.context, parts, job.anew(known));
}

bool has_a_big_m(Job& job) {
  const Problem& problem = job.problem;
  const Costs& costs = problem.costs;
  if (job.lineage.big_ms >= kMostBigMs) return false;
  // Of computed costs only boxes have one, and a limit is most often below it.
  const bool is_overlap = costs.points() && is_an_iou(costs.points()->metric);
  if (costs.are_computed() && (!is_overlap || problem.has_limit())) return false;
  const Bands& bands = job.bands();
  return (bands.share_at_highest >= kCommonBigM && !costs.sparse()) || bands.has_a_far_big_m();
}

std::optional<Solution> solve_below_the_big_m(Job& job) {
  const Bands& bands = job.bands();
  Lineage known = job.lineage;
  known.has_a_far_limit = is_far(bands.highest, bands.lowest, bands.second_highest);
  ++known.big_ms, known.keeps_its_sides = true;
  Problem rest = job.problem;
  std::optional<Solution> solution =
      solve_below_big_m(job.problem, job.task(), bands.highest, job.anew(known), rest.seed);
  if (solution || !rest.has_capacities() || job.attempt) return solution;
  // From nothing, the exchange would have to find its way through all the ties at the big M.
  known = job.lineage, known.big_ms = kMostBigMs;
  return job.onward(known)(rest);
}

// Such pairs gain nothing, but the exchange would list them all, as each ties with the dummy
// column.
bool has_ties_at_the_limit(Job& job) {
  const Problem& problem = job.problem;
  if (!problem.has_capacities() || !problem.has_limit() || problem.has_cutoff()) return false;
  const Vector<double>& costs = job.sample().costs;
  return std::count(costs.begin(), costs.end(), problem.cost_limit) > kGatheredShare * costs.size();
}

std::optional<Solution> cut_off_at_the_limit(Job& job) {
  return job.anew()(with_cutoff(job.problem, just_below(job.problem.cost_limit)));
}

bool has_a_penalty(Job& job) {
  const Problem& problem = job.problem;
  if (!is_one_to_one(problem) || problem.has_limit() || problem.costs.are_computed()) return false;
  return job.lineage.big_ms < kMostBigMs && job.bands().gap > kWideGap * job.bands().widths &&
         MemoryBudget::has_room_to_copy(problem.costs.entries() * sizeof(double));
}

std::optional<Solution> shrink_the_penalty(Job& job) {
  return solve_with_a_smaller_penalty(job.problem, job.task(), job.bands().middle,
                                      job.anew(of_changed_costs(job)));
}

bool can_be_peeled(Job& job) {
  const Problem& problem = job.problem;
  const Attempt& attempt = *job.attempt;
  if (!is_one_to_one(problem) || attempt.trust != Attempt::Trust::kRounded) return false;
  if (!problem.has_limit() && Index(attempt.solution.pairs.size()) < problem.rows()) return false;
  return scale_of(attempt.solution, problem.cost_limit) <=
         job.lineage.peeled_scale / kLeastShrinking;
}

std::optional<Solution> peel(Job& job) {
  Lineage known = of_changed_costs(job);
  known.peeled_scale = scale_of(job.attempt->solution, job.problem.cost_limit);
  return solve_the_near_ties(job.task(), job.attempt->solution, job.anew(known));
}

std::optional<Solution> solve_in_integers(Job& job) {
  Solution solution = allocate_in_integers(
      job.task(), job.problem.usable_capacities(),
      job.problem.has_capacities() ? job.attempt->as_a_guess() : useful_part_of(*job.attempt));
  require_filled(job.problem, job.context, solution.pairs);
  return solution;
}

}  // namespace warmlap
