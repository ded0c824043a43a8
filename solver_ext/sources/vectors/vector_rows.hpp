// Costs between points of many dimensions.
#pragma once

#include <optional>

#include "sources/vectors/screened_search.hpp"

namespace warmlap {

class VectorRows final : public FullRows {
 public:
  VectorRows(const Costs& costs, double sign, double cutoff);
  VectorRows(const VectorRows&) = delete;

  void read(Index first, Index count, Vector<double>& buffer, Row* out) const override;
  std::int64_t hidden_work() const override {
    return std::int64_t{cols} * costs_.dimensions / kSubtractedPerEntry;
  }
  void pick(Index row, const Index* wanted, Index count, double* out) const override;
  std::optional<MetricCosts> points() const override { return costs_; }
  double cutoff() const override { return cutoff_; }

  bool is_searchable() const override { return screened_.has_value(); }
  bool has_shortlists() const override { return screened_ && screened_->has_shortlists(); }
  std::unique_ptr<RowSource> open_shortlists() const override {
    return screened_->open_shortlists();
  }
  double lowest_possible_cost() const override {
    return sign > 0 && costs_.metric != Metric::kDot ? 0 : -screened_->highest_cost();
  }
  void note_prices(const Vector<double>& price, Interrupt& interrupt) override {
    if (screened_) screened_->note_prices(price, interrupt);
  }
  Row search(Index row, const Vector<double>& price, Search& out) const override {
    return screened_->search(row, price, out);
  }

 private:
  const MetricCosts costs_;
  const double cutoff_;
  std::optional<ScreenedSearch> screened_;
};

}  // namespace warmlap
