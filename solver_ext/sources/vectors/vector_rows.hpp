// Costs between points of many dimensions. A screen bounds them all, a run of rows at a time, and
// only those that may matter are computed.
//
// The screen's products are kept if there is room. If not, each row keeps a shortlist, and its run
// is multiplied again when that no longer suffices.
#pragma once

#include <optional>
#include <vector>

#include "sources/row_source.hpp"
#include "sources/vectors/shortlists.hpp"

namespace warmlap {

bool suits_a_screen(Index rows, Index cols, const MetricCosts& costs);

// Threads may ask for excerpts at once, from different runs of rows.
class VectorRows final : public FullRows {
 public:
  VectorRows(Index rows, Index cols, double sign, MetricCosts costs, double cutoff, bool may_copy);

  void read(Index first, Index count, std::vector<double>& buffer, Row* out) const override;
  Index strip_rows() const override { return 1; }
  void pick(Index row, const Index* wanted, Index count, double* out) const override;
  std::optional<MetricCosts> points() const override {
    return cutoff_ == kInfinity ? std::optional(costs_) : std::nullopt;
  }

  bool has_excerpts() const override { return true; }
  bool has_shortlists() const override { return !keeps_products_; }
  std::unique_ptr<RowSource> open_shortlists() const override { return shortlists_->open(); }
  double lowest_possible_cost() const override { return sign > 0 ? 0 : -screen_->highest_cost(); }
  void note_prices(const std::vector<double>& price, Interrupt& interrupt) override;
  Row excerpt(Index row, const std::vector<double>& price, Excerpt& out) const override;

 private:
  void grant_from_products(Index row, const std::vector<double>& price, Excerpt& out) const;
  void grant_from_a_shortlist(Index row, const std::vector<double>& price, Excerpt& out) const;
  void multiply(Index first, Index count, std::int32_t* products, Excerpt& out) const;
  Row bounds_of(Index row, const std::int32_t* products, Excerpt& out) const;
  bool grant(Index row, const Row& bounds, double floor, const std::vector<double>& price,
             Excerpt& out) const;
  void compute(Index row, const Index* wanted, Index count, double* out) const;

  const MetricCosts costs_;
  const double cutoff_;
  const bool keeps_products_;
  const Index shortlisted_;
  std::optional<Screen> screen_;  // From the first prices on, like all below.
  Slab<std::int32_t> products_;
  mutable std::vector<char> is_multiplied_;  // By run.
  mutable std::optional<Shortlists> shortlists_;
  mutable std::vector<char> outgrows_a_shortlist_;  // Even a fresh one, so renewing it is no use.
};

}  // namespace warmlap
