#include "sources/metric.hpp"

#include <algorithm>

namespace warmlap {

MetricRows::MetricRows(Index rows, Index cols, double sign, MetricCosts costs, double cutoff)
    : FullRows(rows, cols, sign),
      costs_(costs),
      cutoff_(cutoff),
      chunks_(std::size_t(round_up(cols, kLanes)) * costs.dimensions) {
  const std::size_t dimensions = costs.dimensions;
  Vector<double> widened(dimensions > kMostTreeDimensions ? dimensions : 0);
  for (Index col = 0; col < cols; ++col) {
    const double* point =
        widened.empty() ? costs.col_points.doubles() + col * dimensions : widened.data();
    if (!widened.empty()) kernels().widen(costs.col_points, col, costs.dimensions, widened.data());
    for (std::size_t d = 0; d < dimensions; ++d) {
      chunks_[(col / kLanes * dimensions + d) * kLanes + col % kLanes] = point[d];
    }
  }
  if (!costs.row_points.is_float32 && !costs.row_points.scales) return;
  widened_rows_.resize(rows * dimensions);
  for (Index row = 0; row < rows; ++row) {
    kernels().widen(costs.row_points, row, costs.dimensions, &widened_rows_[row * dimensions]);
  }
}

void MetricRows::read(Index first, Index count, Vector<double>& buffer, Row* out) const {
  const std::size_t size = round_up(cols, kLanes);
  buffer.resize(std::max(buffer.size(), count * size));
  compute(chunks_.data(), cols, first, count, buffer.data());
  for (Index k = 0; k < count; ++k) out[k] = {&buffer[k * size], nullptr, cols, false, sign};
}

void MetricRows::pick(Index row, const Index* wanted, Index count, double* out) const {
  kernels().metric_picks(view(chunks_.data(), cols), row_point(row), wanted, count, out);
  for (Index k = 0; k < count; ++k) out[k] = sign * out[k] > cutoff_ ? kInfinity : sign * out[k];
}

void MetricRows::note_prices(const Vector<double>& price, Interrupt& interrupt) {
  if (!has_a_tree()) return;
  interrupt.poll(cols);
  if (!tree_) tree_.emplace(costs_.col_points.doubles(), cols, view(chunks_.data(), cols), cutoff_);
  tree_->bound(price, interrupt);
}

Row MetricRows::search(Index row, const Vector<double>& price, Search& out) const {
  const Found found = out.search_tree(tree_->view(), row_point(row), price.data(), out.query);
  out.floor = found.floor, out.is_cut_short = found.is_cut_short,
  out.entries_read = found.entries_read;
  return {out.tree_costs.data(), out.tree_cols.data(), found.size, false, sign};
}

// Rows from `first` on, against `size` columns in chunks.
void MetricRows::compute(const double* coordinates, Index size, Index first, Index count,
                         double* out) const {
  kernels().metric_rows(view(coordinates, size), row_point(first), count, out);
  if (cutoff_ < kInfinity)
    kernels().forbid_above(out, std::size_t(count) * round_up(size, kLanes), sign, cutoff_);
}

PointColumns MetricRows::view(const double* coordinates, Index size) const {
  return {coordinates, round_up(size, kLanes), costs_.dimensions, costs_.metric};
}

const double* MetricRows::row_point(Index row) const {
  return (widened_rows_.empty() ? costs_.row_points.doubles() : widened_rows_.data()) +
         std::size_t(row) * costs_.dimensions;
}

}  // namespace warmlap
