#include "sources/row_source.hpp"

#include "sources/dense.hpp"
#include "sources/expressions/expression_rows.hpp"
#include "sources/metric.hpp"
#include "sources/routes.hpp"
#include "sources/sparse.hpp"
#include "sources/vectors/vector_rows.hpp"

namespace warmlap {
namespace {

template <class Stored>
std::unique_ptr<RowSource> open_dense(const Costs& costs, double sign, double cutoff) {
  const DenseCosts& dense = *costs.dense();
  if (dense.col_stride == 1 && !dense.rows && cutoff == kInfinity)
    return std::make_unique<ContiguousRows<Stored>>(costs.rows, costs.cols, sign, dense);
  return std::make_unique<BuiltRows<Stored>>(costs.rows, costs.cols, sign, dense, cutoff);
}

}  // namespace

Costs transposed(const Costs& costs, Interrupt& interrupt) {
  if (costs.sparse()) return transposed_copy(costs, interrupt);
  if (costs.expression()) {
    Expression other = *costs.expression();
    for (Node& node : other.nodes) {
      if (node.is_term()) node.costs = transposed(node.costs, interrupt);
    }
    other.access.is_by_columns ^= true;
    return as_costs(costs.cols, costs.rows, std::move(other), costs.owner);
  }
  Costs other = costs;
  std::swap(other.rows, other.cols);
  if (auto* dense = std::get_if<DenseCosts>(&other.form)) {
    *dense = dense->transposed();
  } else if (auto* points = std::get_if<MetricCosts>(&other.form)) {
    std::swap(points->row_points, points->col_points);
  } else if (auto* routes = std::get_if<RouteCosts>(&other.form)) {
    std::swap(routes->row_nodes, routes->col_nodes), routes->is_backward = !routes->is_backward;
  }
  return other;
}

std::unique_ptr<RowSource> open_rows(const Costs& costs, bool is_transposed, double sign,
                                     double cutoff, Interrupt& interrupt) {
  if (is_transposed) return open_rows(transposed(costs, interrupt), false, sign, cutoff, interrupt);
  if (costs.sparse()) {
    return std::make_unique<SparseRows>(
        cutoff < kInfinity ? copy_within(costs, sign, cutoff, interrupt) : costs, sign);
  }
  if (const MetricCosts* points = costs.points()) {
    if (points->has_partial_sums() || suits_a_screen(costs))
      return std::make_unique<VectorRows>(costs, sign, cutoff);
    return std::make_unique<MetricRows>(costs.rows, costs.cols, sign, *points, cutoff);
  }
  if (costs.expression()) return std::make_unique<ExpressionRows>(costs, sign, cutoff, interrupt);
  if (costs.routes()) return std::make_unique<RouteRows>(costs, cutoff, interrupt);
  return costs.dense()->is_float32 ? open_dense<float>(costs, sign, cutoff)
                                   : open_dense<double>(costs, sign, cutoff);
}

}  // namespace warmlap
