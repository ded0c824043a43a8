#include "plan/shape.hpp"

#include <cmath>

namespace warmlap {
namespace {

bool runs_down_the_columns(const Costs& costs) {
  return costs.dense() && costs.dense()->runs_down_the_columns();
}

// With no limit, the rows must be the smaller side. With one they need only not be far more than
// the columns, or they would all fight over a few. Otherwise follow the order in memory.
bool transposes_one_to_one(const Problem& problem) {
  const auto [fewer, more] = std::minmax({problem.rows(), problem.cols()});
  const bool is_tall = problem.rows() > problem.cols();
  if (problem.seed.first_scan) return fewer == more ? problem.seed.is_scan_transposed : is_tall;
  if (fewer != more && (!problem.has_limit() || is_geometric(problem.costs))) return is_tall;
  if (more / kLopsided > fewer && more > kLongestPlainSide) return is_tall;
  return runs_down_the_columns(problem.costs);
}

bool transposes_with_capacities(const Problem& problem) {
  const double rows = double(problem.row_total()) / problem.rows(),
               cols = double(problem.col_total()) / problem.cols();
  if (std::max(rows, cols) < kHeavier * std::min(rows, cols) &&
      problem.row_total() != problem.col_total())
    return problem.fills_columns();
  return rows == cols ? runs_down_the_columns(problem.costs) : rows > cols;
}

}  // namespace

bool is_small(const Problem& problem, Method method) {
  if (!is_one_to_one(problem) || problem.has_minimums_or_amounts()) return false;
  if (method != Method::kAuto) return method == Method::kPlain;
  return double(problem.rows()) * problem.cols() <= kLargestPlainProblem;
}

bool has_few_slots(const Problem& problem) {
  if (!problem.capacities.has_a_side_of_singles() || problem.pairs_due() == 0) return false;
  const Capacities usable = problem.usable_capacities();
  const Count most = kMostSlots * (Count{problem.rows()} + problem.cols());
  return Capacities::total(usable.rows) + Capacities::total(usable.cols) <=
         std::min<Count>(most, kLongestSide);
}

bool has_enough_for_a_tree(const Costs& costs, Method method, bool is_bounded) {
  const MetricCosts& points = *costs.points();
  if (!points.fit_a_tree()) return false;
  if (method != Method::kAuto) return method != Method::kPlain;
  // Sorting takes time for each point, and saves some for each pair.
  const double side = 2 * costs.entries() / (double(costs.rows) + costs.cols);
  if (side < kFewestWhereATreeGainsMost) return false;
  if (is_between_boxes(points.metric) || points.metric == Metric::kHaversine) return true;
  return side >= (is_bounded ? kFewestWhereATreeGainsMost : kFewestForATree) *
                     std::pow(kMorePerDimension, points.dimensions - 2);
}

bool suits_a_tree(const Problem& problem, Method method) {
  const MetricCosts* const points = leading_points(problem.costs);
  if (!points || points->is_arranged) return false;
  if (problem.costs.expression()) return true;
  const double bound = std::min(problem.cost_limit, problem.cutoff);
  // The tree knows only that a box which shares nothing costs at least 1.
  const bool grows_apart = is_between_boxes(points->metric) && !is_an_iou(points->metric);
  if (problem.sign < 0 || (grows_apart && bound > 1 && method == Method::kAuto)) return false;
  return has_enough_for_a_tree(problem.costs, method, bound < kInfinity);
}

bool is_better_transposed(const Problem& problem) {
  if (problem.has_minimums_or_amounts()) return problem.rows() < problem.cols();
  return is_one_to_one(problem) ? transposes_one_to_one(problem)
                                : transposes_with_capacities(problem);
}

}  // namespace warmlap
