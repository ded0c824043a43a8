#include "sources/row_source.hpp"

#include <utility>

#include "sources/dense.hpp"
#include "sources/metric.hpp"
#include "sources/routes.hpp"
#include "sources/sparse.hpp"
#include "sources/vectors/vector_rows.hpp"

namespace warmlap {
namespace {

template <class Stored>
std::unique_ptr<RowSource> open_dense(Index rows, Index cols, double sign, DenseCosts dense) {
  const auto* data = static_cast<const Stored*>(dense.data);
  if (dense.col_stride == 1) {
    return std::make_unique<ContiguousRows<Stored>>(rows, cols, sign, data, dense.row_stride);
  }
  return std::make_unique<StridedRows<Stored>>(rows, cols, sign, data, dense.row_stride,
                                               dense.col_stride);
}

}  // namespace

std::unique_ptr<RowSource> open_rows(const Costs& costs, bool transposed, double sign,
                                     double cutoff, bool may_copy) {
  const Index rows = transposed ? costs.cols : costs.rows;
  const Index cols = transposed ? costs.rows : costs.cols;
  if (const auto* sparse = std::get_if<SparseCosts>(&costs.form)) {
    if (!transposed) return std::make_unique<SparseRows>(rows, cols, sign, *sparse);
    return std::make_unique<SparseRows>(rows, cols, sign, transposed_copy(*sparse, cols, rows));
  }
  if (const auto* metric = std::get_if<MetricCosts>(&costs.form)) {
    MetricCosts points = *metric;
    if (transposed) std::swap(points.row_points, points.col_points);
    if (suits_a_screen(rows, cols, points))
      return std::make_unique<VectorRows>(rows, cols, sign, points, cutoff, may_copy);
    return std::make_unique<MetricRows>(rows, cols, sign, points, cutoff);
  }
  if (const auto* routes = std::get_if<RouteCosts>(&costs.form)) {
    return std::make_unique<RouteRows>(rows, cols, *routes, transposed, cutoff);
  }
  DenseCosts dense = std::get<DenseCosts>(costs.form);
  if (transposed) std::swap(dense.row_stride, dense.col_stride);
  return dense.is_float32 ? open_dense<float>(rows, cols, sign, dense)
                          : open_dense<double>(rows, cols, sign, dense);
}

}  // namespace warmlap
