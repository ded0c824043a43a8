#pragma once

#include <algorithm>

#include "sources/row_source.hpp"

namespace warmlap {

// Costs between points or boxes, computed when they are read.
class MetricRows final : public RowSource {
 public:
  MetricRows(Index rows, Index cols, double sign, MetricCosts costs)
      : RowSource(rows, cols, sign),
        row_points_(costs.row_points),
        columns_{nullptr, round_up(cols, kLanes), costs.dimensions, costs.metric} {
    const std::size_t dimensions = costs.dimensions;
    coordinates_.resize(columns_.padded_size * dimensions);
    for (Index col = 0; col < cols; ++col) {
      const Index lane = col % kLanes;
      for (std::size_t d = 0; d < dimensions; ++d) {
        coordinates_[(col - lane) * dimensions + d * kLanes + lane] =
            costs.col_points[col * dimensions + d];
      }
    }
    columns_.coordinates = coordinates_.data();
  }

  void read(Index first, Index count, std::vector<double>& buffer, Row* out) const override {
    const std::size_t size = columns_.padded_size;
    buffer.resize(std::max(buffer.size(), count * size));
    kernels().metric_rows(columns_, row_points_ + std::size_t(first) * columns_.dimensions, count,
                          buffer.data());
    for (Index k = 0; k < count; ++k) out[k] = {&buffer[k * size], nullptr, cols, false, sign};
  }

 private:
  const double* row_points_;
  std::vector<double> coordinates_;
  PointColumns columns_;
};

}  // namespace warmlap
