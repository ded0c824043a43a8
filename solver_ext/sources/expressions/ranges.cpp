#include "sources/expressions/ranges.hpp"

#include <cmath>
#include <cstring>

#include "kernels/kernels.hpp"
#include "sources/maps/map.hpp"
#include "sources/task.hpp"

namespace warmlap {
namespace {

// No sum of squares, or its root, has rounded up by as much as this.
constexpr double kSurelyAbove = 1 + 0x1p-20;
constexpr Range kForbidden{kInfinity, kInfinity};

// Its high end stays at minus infinity until a value has been seen.
struct Extremes {
  void include(double value) {
    low = value < low ? value : low;
    high = value > high && value < kInfinity ? value : high;
    may_forbid |= !(value < kInfinity);
  }

  void describe(Node& node) const {
    node.range = low < kInfinity ? Range{low, high} : kForbidden;
    node.may_forbid = may_forbid;
  }

  double low = kInfinity, high = -kInfinity;
  bool may_forbid = false;
};

Extremes extremes_of_a_table(const Node& node, Interrupt& interrupt) {
  DenseCosts table = *node.costs.dense();
  Index rows = table.row_stride ? node.costs.rows : 1,
        cols = table.col_stride ? node.costs.cols : 1;
  if (node.has_classes()) {
    rows = 1 + *std::max_element(table.rows, table.rows + node.costs.rows);
    cols = 1 + *std::max_element(table.cols, table.cols + node.costs.cols);
    table.rows = table.cols = nullptr;
  }
  if (table.runs_down_the_columns() && table.row_stride)
    std::swap(rows, cols), table = table.transposed();
  Extremes extremes;
  for (Index row = 0; row < rows; ++row) {
    for (Index col = 0; col < cols; ++col) extremes.include(table.at(row, col));
    interrupt.poll(cols);
  }
  return extremes;
}

Extremes extremes_of(const Node& node, Interrupt& interrupt) {
  const Costs& costs = node.costs;
  if (node.kind == Node::Kind::kEqualClasses) return {0, 0, true};
  if (costs.dense()) return extremes_of_a_table(node, interrupt);
  if (costs.points()) {
    const Range range = range_of_points(costs);
    return {range.low, range.high};
  }
  if (costs.routes() || costs.map()) {
    const Roads& roads = costs.map() ? costs.map()->map->roads : *costs.routes()->roads;
    return {0, kSurelyAbove * roads.digits.largest * (roads.nodes + 2), true};
  }
  Extremes extremes;
  extremes.include(node.kind == Node::Kind::kPairs ? 0 : kInfinity);
  for (Count k = 0; k < costs.sparse()->row_starts[costs.rows]; ++k)
    extremes.include(costs.sparse()->values[k]);
  return extremes;
}

double from_bits(std::uint64_t bits) {
  double value;
  std::memcpy(&value, &bits, sizeof value);
  return value;
}

}  // namespace

Range range_of_points(const Costs& costs) {
  const MetricCosts& points = *costs.points();
  const Metric metric = points.metric;
  if (is_between_boxes(metric)) return {0, is_an_iou(metric) ? 1 : 2 * kSurelyAbove};
  if (metric == Metric::kHaversine) return {0, 4 * kEarthRadiusMetres};
  if (metric == Metric::kCosine) return {0, 2 * kSurelyAbove};
  Vector<double> low(points.dimensions, kInfinity), high(points.dimensions, -kInfinity);
  Vector<double> point(points.dimensions);
  for (const auto& [side, count] :
       {std::pair{points.row_points, costs.rows}, std::pair{points.col_points, costs.cols}}) {
    for (Index k = 0; k < count; ++k) {
      kernels().widen(side, k, points.dimensions, point.data());
      for (Index d = 0; d < points.dimensions; ++d)
        low[d] = std::min(low[d], point[d]), high[d] = std::max(high[d], point[d]);
    }
  }
  double sum = 0;
  for (Index d = 0; d < points.dimensions; ++d) {
    const double size = metric == Metric::kDot ? std::max(high[d], -low[d]) : high[d] - low[d];
    sum = metric == Metric::kChebyshev ? std::max(sum, size)
                                       : sum + (metric == Metric::kCityblock ? size : size * size);
  }
  const double highest = kSurelyAbove * (metric == Metric::kEuclidean ? std::sqrt(sum) : sum);
  return {metric == Metric::kDot ? -highest : 0, highest};
}

Costs as_a_measured_expression(const Costs& costs, Interrupt& interrupt) {
  Expression expression =
      costs.expression() ? *costs.expression() : Expression{{{Node::Kind::kCosts, costs}}};
  for (Node& node : expression.nodes) {
    if (node.is_term() && costs.rows && costs.cols) extremes_of(node, interrupt).describe(node);
  }
  measure_operations(expression);
  return with_expression(costs, std::move(expression));
}

void measure_operations(Expression& expression) {
  Vector<Node>& nodes = expression.nodes;
  // In a limit, infinity is a value like any other.
  for (const Node& node : nodes) {
    if (!node.is_term() && node.op == Operator::kWithin && nodes[node.right].may_forbid)
      nodes[node.right].range.high = kInfinity;
  }
  for (Node& node : nodes) {
    if (node.is_term()) continue;
    const Node &left = nodes[node.left], &right = nodes[node.right];
    node.range = operate(node.op, left.range, right.range);
    node.may_forbid =
        left.may_forbid || !std::isfinite(node.range.high - node.range.low) ||
        (node.op == Operator::kWithin ? !(left.range.high <= right.range.low) : right.may_forbid);
  }
}

bool stays_finite(const Expression& expression) {
  return !expression.has([](const Node& node) {
    if (node.is_term()) return node.range.low == -kInfinity;
    return !(std::max(-node.range.low, node.range.high) < kLargestSafeNumber) ||
           std::isnan(node.range.high);
  });
}

Radii::Radii(const Expression& expression, double sign, double cutoff, Listed listed)
    : nodes_(expression.nodes), sign_(sign), cutoff_(cutoff) {
  for (const Node& node : nodes_) {
    if (node.goes_by_row() && !node.is_number()) by_row_.push_back(Index(ranges_.size()));
    const bool is_zero = node.kind == Node::Kind::kPairs && listed == kWithoutListedPairs;
    ranges_.push_back(is_zero ? Range{0, 0} : node.range);
  }
}

bool Radii::is_a_gate(Index term) {
  for (const Index k : by_row_) ranges_[k] = nodes_[k].range;
  return is_out(term, kForbidden);
}

// Doubles that are not negative are in the order of their bits, so those are bisected.
double Radii::radius(Index term, Index row) {
  if (term == known_term_) return known_radius_;
  for (const Index k : by_row_) {
    const double value = row == kAnyRow ? 0 : nodes_[k].array()->at(row, 0);
    ranges_[k] = row != kAnyRow && value == value ? Range{value, value} : nodes_[k].range;
  }
  const double highest = nodes_[term].range.high;
  double radius = kInfinity;
  if (is_out(term, kForbidden) && is_out(term, {highest, highest})) {
    std::int64_t in = -1, out = bits_of(highest);
    while (out - in > 1) {
      const std::int64_t middle = in + (out - in) / 2;
      (is_out(term, {from_bits(middle), highest}) ? out : in) = middle;
    }
    radius = in < 0 ? -1 : from_bits(in);
  }
  if (by_row_.empty()) known_term_ = term, known_radius_ = radius;
  return radius;
}

bool Radii::is_out(Index term, Range range) {
  const Range usual = std::exchange(ranges_[term], range);
  for (std::size_t k = 0; k < nodes_.size(); ++k) {
    const Node& node = nodes_[k];
    if (!node.is_term()) ranges_[k] = operate(node.op, ranges_[node.left], ranges_[node.right]);
  }
  const auto [low, high] = ranges_.back();
  ranges_[term] = usual;
  return low == kInfinity || (sign_ > 0 ? low : -high) > cutoff_;
}

}  // namespace warmlap
