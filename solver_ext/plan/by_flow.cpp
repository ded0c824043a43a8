// The solve on the roads themselves.
#include "core/select.hpp"
#include "core/stopwatch.hpp"
#include "exact/hall.hpp"
#include "exact/roads/on_roads.hpp"
#include "exact/transport/bounds.hpp"
#include "plan/steps.hpp"
#include "plan/tuning.hpp"
#include "presolve/gather.hpp"
#include "prices/road_tree.hpp"
#include "sources/roads.hpp"

namespace warmlap {
namespace {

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
  if (seed.v.empty()) return {{}, routes.roads->streets(job.context.interrupt).shortest_first};
  const Index* const nodes = seed.nodes.empty() ? routes.col_nodes : seed.nodes.data();
  return tree_at_prices(job.task(), *routes.roads, nodes, seed.v);
}

// Nothing if the flow is short or passes the cutoff, or if its 64 bits would blur a small amount.
std::optional<Solution> ship_on_roads(Job& job, const RoadTree& tree) {
  constexpr int kBits = 61;
  constexpr Flow kLeastRounded = Flow{1} << 36;
  const Problem& problem = job.problem;
  const Bounds bounds(problem, kBits), exact(problem);
  Capacities units;
  for (const int axis : {kOfRows, kOfCols}) {
    for (Index line = 0; line < bounds.count(axis); ++line) {
      const Flow own = bounds.most[axis][line];
      if (bounds.unit != exact.unit && exact.most[axis][line] > 0 && own < kLeastRounded) return {};
      (axis ? units.cols : units.rows).push_back(Count(own));
    }
  }
  Vector<Count> shipped;
  Solution flow = flow_on_roads(job.task(), *problem.costs.routes(), units, tree.anchors,
                                tree.streets, &shipped);
  if ((problem.must_fill() && Capacities::total(shipped) < bounds.due() - bounds.forgiven) ||
      !is_within_the_cutoff(problem, job.context.interrupt, flow.pairs))
    return {};
  bounds.ship({shipped.begin(), shipped.end()}, flow);
  return flow;
}

}  // namespace

bool is_on_roads(Job& job) { return job.problem.costs.routes() && !job.problem.has_minimums(); }

// If a pair is beyond the cutoff or would be made twice, the flow is at most a seed.
std::optional<Solution> solve_as_a_flow(Job& job) {
  const Problem& problem = job.problem;
  const RoadTree tree = first_tree(job);
  if (problem.has_amounts()) {
    std::optional<Solution> shipped = ship_on_roads(job, tree);
    const bool may_store = !shipped && could_become_a_matrix(job) && job.context.takes("matrix");
    return may_store ? solve_as_a_matrix(job) : std::move(shipped);
  }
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
    // A flow that repeats pairs has prices that are well off. Without pairs, an auction mends them.
    if (problem.capacities.has_a_side_of_singles()) rest.seed.pairs = std::move(flow.pairs);
  }
  return job.onward(known)(rest);
}

}  // namespace warmlap
