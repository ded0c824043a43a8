#include "presolve/spurs.hpp"

#include "core/select.hpp"
#include "exact/roads/on_roads.hpp"
#include "sources/expressions/evaluator.hpp"
#include "sources/expressions/linear_bound.hpp"

namespace warmlap {
namespace {

// Spurs that are this many times as long as a typical street would round the streets away.
constexpr double kLongestUsualSpur = 0x1p26;

std::optional<LinearBound> offsets_of(const Problem& problem) {
  return bound_linearly(problem.costs, problem.costs.expression()->access.lead, problem.sign, 0);
}

double lowest_of(const Vector<double>& values) {
  return *std::min_element(values.begin(), values.end());
}

bool are_near_the_lowest(Vector<double> offsets, double most) {
  offsets.erase(std::remove(offsets.begin(), offsets.end(), kInfinity), offsets.end());
  return !offsets.empty() && median(offsets) - lowest_of(offsets) <= most;
}

// Each pair's length becomes its cost. Returns false if that is not what the flow took it for.
bool work_out_the_costs(const Problem& problem, const Context& context, const LinearBound& bound,
                        Vector<Pair>& pairs) {
  const Evaluator evaluator(problem.costs, problem.sign, problem.cutoff, context.interrupt);
  Evaluator::Workspace work(evaluator);
  const Roads& roads = *evaluator.expression.lead().costs.routes()->roads;
  for (auto& [row, col, cost] : pairs) {
    const double length = cost, doubt = roads.rounding_of_a_path(length);
    const double lengths[kPadding] = {length, length - doubt, length + doubt};
    const Index cols[] = {col, col, col};
    double costs[3];
    evaluator.pick_given(evaluator.expression.access.lead, lengths, row, cols, 3, costs, work);
    const double size =
        bound.weight * length + std::abs(bound.rows[row]) + std::abs(bound.cols[0][col]);
    const double error = costs[0] - (bound.weight * length + bound.offsets(row, col));
    if (!(std::abs(error) <= kLinearSlack * size && costs[1] + costs[2] < kInfinity)) return false;
    cost = costs[0];
    context.interrupt.poll(kLanes);
  }
  return true;
}

}  // namespace

bool is_routes_with_offsets(const Problem& problem) {
  const Expression& expression = *problem.costs.expression();
  if (expression.access.lead == kFree || !expression.lead().costs.routes()) return false;
  const std::optional<LinearBound> bound = offsets_of(problem);
  if (!bound || bound->has_other_terms || bound->row_classes || bound->has_rebates) return false;
  const Roads& roads = *expression.lead().costs.routes()->roads;
  Vector<double> lengths = roads.sampled_lengths();
  const double most = kLongestUsualSpur * bound->weight * median(lengths);
  return Count{roads.nodes} + problem.rows() + problem.cols() <= kMostNodes &&
         are_near_the_lowest(bound->rows, most) && are_near_the_lowest(bound->cols[0], most);
}

std::optional<Solution> solve_with_spurs(const Problem& problem, const Context& context) {
  const LinearBound bound = *offsets_of(problem);
  const RouteCosts& routes = *problem.costs.expression()->lead().costs.routes();
  // A flow runs the way that the roads do.
  const bool is_backward = routes.is_backward;
  Vector<Roads::Street> spurs;
  double base = 0;
  const auto lay_spurs = [&](const Vector<double>& offsets, const Index* nodes, bool are_starts) {
    const double lowest = lowest_of(offsets);
    base += lowest;
    Vector<Index> ends;
    for (std::size_t k = 0; k < offsets.size(); ++k) {
      ends.push_back(routes.roads->nodes + Index(spurs.size()));
      spurs.push_back({{nodes[k], ends.back()}, {kInfinity, kInfinity}});
      spurs.back().length_from[are_starts] = (offsets[k] - lowest) / bound.weight;
    }
    return ends;
  };
  const Vector<Index> rows = lay_spurs(bound.rows, routes.row_nodes, !is_backward);
  const Vector<Index> cols = lay_spurs(bound.cols[0], routes.col_nodes, is_backward);
  const Roads roads(*routes.roads, spurs, context.interrupt);

  Problem flow{
      {problem.rows(), problem.cols(), RouteCosts{&roads, rows.data(), cols.data(), is_backward}}};
  flow.cost_limit = (problem.cost_limit - base) / bound.weight,
  flow.capacities = problem.capacities;
  if (problem.has_limit() && !(flow.cost_limit < kLargestSafeNumber)) return {};
  const Opened opened(flow, context, is_backward);
  const Costs forward = is_backward ? transposed(flow.costs, context.interrupt) : flow.costs;
  Solution solution =
      flow_on_roads(opened.task, *forward.routes(), flow.usable_capacities(is_backward), {},
                    roads.streets(context.interrupt).shortest_first);
  if (is_backward) solution.transpose();
  if (problem.must_fill() && Count(solution.pairs.size()) < problem.pairs_due()) return {};
  if (!work_out_the_costs(problem, context, bound, solution.pairs)) return {};
  for (double& dual : solution.u) dual = bound.weight * dual + base;
  for (double& dual : solution.v) dual *= bound.weight;
  return solution;
}

}  // namespace warmlap
