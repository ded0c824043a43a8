#pragma once

#include <vector>

#include "sources/row_source.hpp"

namespace warmlap {

// Costs between points or boxes, computed when they are read.
//
// In few dimensions the columns are also grouped into cells of close neighbours. The distance to a
// cell's bounding box, less its highest price, bounds all of its reduced costs at once.
class MetricRows final : public FullRows {
 public:
  MetricRows(Index rows, Index cols, double sign, MetricCosts costs, double cutoff);

  void read(Index first, Index count, std::vector<double>& buffer, Row* out) const override;
  void pick(Index row, const Index* wanted, Index count, double* out) const override;
  std::optional<MetricCosts> points() const override {
    return cutoff_ == kInfinity ? std::optional(costs_) : std::nullopt;
  }

  bool has_excerpts() const override { return !by_cell_.empty(); }
  void note_prices(const std::vector<double>& price) override;
  Row excerpt(Index row, const std::vector<double>& price, Excerpt& out) const override;

 private:
  void compute(const double* coordinates, Index size, Index first, Index count, double* out) const;
  void make_cells();
  void split(Index* begin, Index* end);
  std::vector<double> in_chunks(const std::vector<Index>& order) const;
  PointColumns view(const double* coordinates, Index size) const;
  const double* row_point(Index row) const;
  double coordinate(Index col, Index dimension) const;
  Index cell_size(Index cell) const { return std::min(kLanes, cols - cell * kLanes); }

  const MetricCosts costs_;
  const double cutoff_;
  std::vector<double> coordinates_;
  std::vector<Index> by_cell_;  // The columns, kLanes to a cell.
  std::vector<double> cell_coordinates_;
  std::vector<double> bounding_boxes_;
  std::vector<double> highest_price_;  // By cell. Prices only fall, so a stale one still bounds.
};

}  // namespace warmlap
