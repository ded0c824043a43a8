#pragma once

#include <optional>

#include "sources/points/tree.hpp"
#include "sources/row_source.hpp"

namespace warmlap {

// Costs between points or boxes, computed when they are read. If they are arranged, a tree finds
// each row's promising columns, and the rest are never computed.
class MetricRows final : public FullRows {
 public:
  MetricRows(Index rows, Index cols, double sign, MetricCosts costs, double cutoff);

  void read(Index first, Index count, Vector<double>& buffer, Row* out) const override;
  void pick(Index row, const Index* wanted, Index count, double* out) const override;
  std::int64_t hidden_work() const override {
    return std::int64_t{cols} * (costs_.dimensions / kSubtractedPerEntry);
  }
  std::optional<MetricCosts> points() const override { return costs_; }
  double cutoff() const override { return cutoff_; }

  bool is_searchable() const override { return costs_.is_arranged; }
  bool has_a_tree() const override { return costs_.is_arranged; }
  void note_prices(const Vector<double>& price, Interrupt& interrupt) override;
  Row search(Index row, const Vector<double>& price, Search& out) const override;

  // With no sign or cutoff. `first` is a multiple of kLanes, and it writes up to one.
  void read_part(Index row, Index first, Index count, double* out) const {
    kernels().metric_rows(view(&chunks_[std::size_t(first) * costs_.dimensions], count),
                          row_point(row), 1, out);
  }
  PointColumns columns() const { return view(chunks_.data(), cols); }
  const double* row_point(Index row) const;

 private:
  void compute(const double* coordinates, Index size, Index first, Index count, double* out) const;
  PointColumns view(const double* coordinates, Index size) const;

  const MetricCosts costs_;
  const double cutoff_;
  Vector<double> chunks_;
  Vector<double> widened_rows_;    // If they are not plain doubles.
  std::optional<PointTree> tree_;  // From the first prices on.
};

}  // namespace warmlap
