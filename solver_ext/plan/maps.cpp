#include "plan/maps.hpp"

#include "kernels/kernels.hpp"
#include "plan/tuning.hpp"
#include "sources/expressions/linear_bound.hpp"
#include "sources/expressions/ranges.hpp"
#include "sources/maps/selection.hpp"
#include "sources/maps/subgraph.hpp"

namespace warmlap {
namespace {

// Whether a flow would surely be the answer.
bool is_a_flow(const Problem& problem, const Costs& measured, Index term) {
  const auto are_singles = Capacities::are_singles;
  if (problem.cutoff < problem.cost_limit || problem.bottleneck || problem.k_best > 1 ||
      problem.has_minimums() ||
      !(are_singles(problem.capacities.rows) || are_singles(problem.capacities.cols)))
    return false;
  const std::optional<LinearBound> bound = bound_linearly(measured, term, problem.sign, 0);
  return bound && !bound->has_other_terms && !measured.expression()->has([](const Node& node) {
    return node.is_term() ? node.kind != Node::Kind::kCosts : node.op == Operator::kWithin;
  });
}

double share_within(const Selection& selection, const Costs& costs, double radius) {
  if (radius == kInfinity) return 1;
  const auto [lines, width] = std::minmax(costs.rows, costs.cols);
  Vector<Index> sampled(std::min(lines, kSweepLanes));
  for (std::size_t k = 0; k < sampled.size(); ++k) sampled[k] = Index(k * lines / sampled.size());
  double within = 0;
  selection.sweep(costs.cols < costs.rows, sampled, [&, width = width](Index, const double* row) {
    within += std::count_if(row, row + width, [&](double cost) { return cost <= radius; });
  });
  return within / sampled.size() / width;
}

Costs from_the_hierarchy(const Costs& costs, double radius, bool may_flow, const Context& context) {
  context.stats.steps.push_back("hierarchy");
  const Selection selection(costs, radius, context.interrupt);
  const double lines = std::min(costs.rows, costs.cols),
               share = share_within(selection, costs, radius);
  const double arcs = double(selection.arcs_of(false)) + selection.arcs_of(true);
  const bool is_sparse = share <= kMostSparseShare;
  const double to_sweep =
      kTimePerSweptArc * selection.arcs_of(costs.cols >= costs.rows) * lines / kSweepLanes +
      kTimePerSweptPair * costs.entries() * (is_sparse ? kMostSparseShare : 1);
  const double to_search = std::min(may_flow ? kTimePerFlowArc * arcs : kInfinity,
                                    kTimePerSearchedArc * arcs * (kSweepLanes / 4 + lines * share));
  // With places all over a map that has wide separators, the shortcuts outnumber its edges.
  if (may_flow &&
      kTimePerFlowArc * costs.map()->map->roads.list.size < std::min(to_sweep, to_search))
    return neighbourhood_of(costs, radius, false, context.interrupt);
  const double bytes =
      costs.entries() * (is_sparse ? share * kBytesPerGatheredPair : sizeof(double));
  const bool sweeps =
      to_sweep < to_search && MemoryBudget::has_room_to_copy(bytes) && context.takes("sweep");
  if (sweeps) context.stats.entries_read += costs.entries();
  return sweeps ? selection.stored(is_sparse) : selection.as_routes();
}

}  // namespace

void leave_the_maps(Problem& problem, const Context& context) {
  if (!has_a_form(problem.costs, std::mem_fn(&Costs::map))) return;
  const Costs measured = as_a_measured_expression(problem.costs, context.interrupt);
  Radii radii(*measured.expression(), problem.sign, std::min(problem.cutoff, problem.cost_limit),
              Radii::kWithListedPairs);
  const Roads* const whole = problem.costs.map() ? &problem.costs.map()->map->roads : nullptr;
  problem.costs = off_the_map(problem.costs, [&](const Costs& costs, Index term) {
    if (problem.is_empty()) return Costs{costs.rows, costs.cols, DenseCosts{nullptr, false, 1, 1}};
    const double radius = radii.radius(term, Radii::kAnyRow);
    const Map& map = *costs.map()->map;
    if (map.shortcuts)
      return from_the_hierarchy(costs, radius, is_a_flow(problem, measured, term), context);
    const bool is_large =
        map.roads.nodes >= kFewestNodesToRestrict || context.settings.method != Method::kAuto;
    Costs part = neighbourhood_of(costs, radius, is_large && context.allows("neighbourhood"),
                                  context.interrupt);
    if (part.routes()->roads->nodes < map.roads.nodes)
      context.stats.steps.push_back("neighbourhood");
    return part;
  });
  // Stored costs forbid by the other infinity when they are maximised, and an expression does not.
  if (whole && problem.sign < 0)
    problem.costs = as_a_measured_expression(problem.costs, context.interrupt);
  const RouteCosts* const routes = problem.costs.routes();
  if (!problem.seed.nodes.empty() && !(routes && routes->roads == whole)) problem.seed = {};
}

}  // namespace warmlap
