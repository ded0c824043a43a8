#include "sources/metric.hpp"

#include <algorithm>
#include <numeric>

namespace warmlap {
namespace {

// With more dimensions or fewer columns than these, nearly every cell would be read anyway.
constexpr Index kMostCellDimensions = 4;
constexpr Index kFewestCellColumns = 1024;
// An excerpt's floor comes from this many of the most promising cells, at this rank.
constexpr Index kProbedCells = 3;
constexpr int kProbeRank = 23;

}  // namespace

MetricRows::MetricRows(Index rows, Index cols, double sign, MetricCosts costs, double cutoff)
    : FullRows(rows, cols, sign), costs_(costs), cutoff_(cutoff) {
  std::vector<Index> order(cols);
  std::iota(order.begin(), order.end(), 0);
  coordinates_ = in_chunks(order);
  if (sign > 0 && costs.metric != Metric::kBoxes && costs.dimensions <= kMostCellDimensions &&
      cols >= kFewestCellColumns && rows >= kFewestCellColumns / 4) {
    by_cell_ = std::move(order);
    make_cells();
  }
}

void MetricRows::read(Index first, Index count, std::vector<double>& buffer, Row* out) const {
  const std::size_t size = round_up(cols, kLanes);
  buffer.resize(std::max(buffer.size(), count * size));
  compute(coordinates_.data(), cols, first, count, buffer.data());
  for (Index k = 0; k < count; ++k) out[k] = {&buffer[k * size], nullptr, cols, false, sign};
}

void MetricRows::pick(Index row, const Index* wanted, Index count, double* out) const {
  double costs[kLanes];
  for (Index k = 0; k < count; ++k) {
    const std::size_t first = wanted[k] / kLanes * kLanes;
    compute(&coordinates_[first * costs_.dimensions], kLanes, row, 1, costs);
    out[k] = sign * costs[wanted[k] % kLanes];
  }
}

void MetricRows::note_prices(const std::vector<double>& price) {
  for (Index cell = 0; cell < Index(highest_price_.size()); ++cell) {
    double highest = -kInfinity;
    const Index* members = &by_cell_[cell * kLanes];
    for (Index k = 0; k < cell_size(cell); ++k) highest = std::max(highest, price[members[k]]);
    highest_price_[cell] = highest;
  }
}

Row MetricRows::excerpt(Index row, const std::vector<double>& price, Excerpt& out) const {
  const Kernels& kernel = kernels();
  const Index cells = Index(highest_price_.size());
  out.costs.resize(round_up(cols, kLanes) + round_up(cells, kLanes));
  out.cols.resize(cols);
  double* const bound = &out.costs[round_up(cols, kLanes)];
  kernel.metric_bounds(view(bounding_boxes_.data(), cells), row_point(row), bound);
  for (Index cell = 0; cell < cells; ++cell) {
    bound[cell] = (bound[cell] > cutoff_ ? kInfinity : bound[cell]) - highest_price_[cell];
  }

  Index size = 0;
  const auto take = [&](Index cell) {
    const double* chunk = &cell_coordinates_[std::size_t(cell) * kLanes * costs_.dimensions];
    compute(chunk, kLanes, row, 1, &out.costs[size]);
    std::copy_n(&by_cell_[cell * kLanes], cell_size(cell), &out.cols[size]);
    size += cell_size(cell);
    bound[cell] = kInfinity;
  };
  out.floor = out.reach;
  if (out.reach == -kInfinity) {
    for (Index k = 0; k < kProbedCells; ++k) {
      const double* const best = std::min_element(bound, bound + cells);
      if (*best < kInfinity) take(best - bound);
    }
    double lane_minima[kLanes];
    std::fill_n(lane_minima, kLanes, kInfinity);
    for (Index k = 0; k < size; ++k) {
      lane_minima[k % kLanes] =
          std::min(lane_minima[k % kLanes], out.costs[k] - price[out.cols[k]]);
    }
    out.floor = kernel.ranked(lane_minima, kProbeRank);
  }
  const double furthest = std::min(out.floor, std::numeric_limits<double>::max());
  for (Index cell = 0; cell < cells; ++cell) {
    if (bound[cell] <= furthest) take(cell);
  }
  return {out.costs.data(), out.cols.data(), size, false, sign};
}

// Rows from `first` on, against `size` columns in chunks.
void MetricRows::compute(const double* coordinates, Index size, Index first, Index count,
                         double* out) const {
  kernels().metric_rows(view(coordinates, size), row_point(first), count, out);
  if (cutoff_ == kInfinity) return;
  const double sense = sign, cutoff = cutoff_;
  for (std::size_t k = 0, end = std::size_t(count) * round_up(size, kLanes); k < end; ++k) {
    out[k] = sense * out[k] > cutoff ? sense * kInfinity : out[k];
  }
}

void MetricRows::make_cells() {
  split(by_cell_.data(), by_cell_.data() + cols);
  cell_coordinates_ = in_chunks(by_cell_);
  const Index cells = round_up(cols, kLanes) / kLanes, dimensions = costs_.dimensions;
  highest_price_.resize(cells);
  bounding_boxes_.resize(std::size_t(round_up(cells, kLanes)) * 2 * dimensions);
  for (Index cell = 0; cell < cells; ++cell) {
    for (Index d = 0; d < dimensions; ++d) {
      const double* values = &cell_coordinates_[(std::size_t(cell) * dimensions + d) * kLanes];
      const auto [low, high] = std::minmax_element(values, values + cell_size(cell));
      const std::size_t at = (cell / kLanes * dimensions + d) * 2 * kLanes + cell % kLanes;
      bounding_boxes_[at] = *low;
      bounding_boxes_[at + kLanes] = *high;
    }
  }
}

// A k-d tree's order: halves the columns across their widest extent, until each part is one cell.
void MetricRows::split(Index* begin, Index* end) {
  if (end - begin <= kLanes) return;
  const auto along = [&](Index d) {
    return [this, d](Index a, Index b) { return coordinate(a, d) < coordinate(b, d); };
  };
  std::pair<double, Index> widest{0, 0};
  for (Index d = 0; d < costs_.dimensions; ++d) {
    const auto [low, high] = std::minmax_element(begin, end, along(d));
    widest = std::max(widest, {coordinate(*high, d) - coordinate(*low, d), d});
  }
  Index* const middle = begin + round_up(Index(end - begin) / 2, kLanes);
  std::nth_element(begin, middle, end, along(widest.second));
  split(begin, middle);
  split(middle, end);
}

std::vector<double> MetricRows::in_chunks(const std::vector<Index>& order) const {
  const std::size_t dimensions = costs_.dimensions;
  std::vector<double> chunks(round_up(cols, kLanes) * dimensions);
  for (Index k = 0; k < cols; ++k) {
    for (Index d = 0; d < costs_.dimensions; ++d) {
      chunks[(k / kLanes * dimensions + d) * kLanes + k % kLanes] = coordinate(order[k], d);
    }
  }
  return chunks;
}

PointColumns MetricRows::view(const double* coordinates, Index size) const {
  return {coordinates, round_up(size, kLanes), costs_.dimensions, costs_.metric};
}

const double* MetricRows::row_point(Index row) const {
  return costs_.row_points + std::size_t(row) * costs_.dimensions;
}

double MetricRows::coordinate(Index col, Index dimension) const {
  return costs_.col_points[std::size_t(col) * costs_.dimensions + dimension];
}

}  // namespace warmlap
