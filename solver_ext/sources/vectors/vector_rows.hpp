// Costs between points of many dimensions. A screen bounds them all, a run of rows at a time, and
// only those that may matter are computed.
//
// The screen's products are kept if there is room. If not, each row keeps a shortlist, and its run
// is multiplied again when that no longer suffices.
#pragma once

#include <optional>

#include "sources/row_source.hpp"
#include "sources/vectors/shortlists.hpp"

namespace warmlap {

bool suits_a_screen(const Costs& costs);

// The products are kept if they fit this many bytes. So must the shortlists.
inline constexpr double kMostScreenBytes = 768 << 20;

// Threads may ask for searches at once, from different runs of rows.
class VectorRows final : public FullRows {
 public:
  VectorRows(const Costs& costs, double sign, double cutoff);

  void read(Index first, Index count, Vector<double>& buffer, Row* out) const override;
  std::int64_t hidden_work() const override {
    return std::int64_t{cols} * costs_.dimensions / kSubtractedPerEntry;
  }
  void pick(Index row, const Index* wanted, Index count, double* out) const override;
  std::optional<MetricCosts> points() const override { return costs_; }
  double cutoff() const override { return cutoff_; }

  bool is_searchable() const override { return is_screened_; }
  bool has_shortlists() const override { return is_screened_ && !keeps_products_; }
  std::unique_ptr<RowSource> open_shortlists() const override { return shortlists_->open(); }
  double lowest_possible_cost() const override { return sign > 0 ? 0 : -screen_->highest_cost(); }
  void note_prices(const Vector<double>& price, Interrupt& interrupt) override;
  Row search(Index row, const Vector<double>& price, Search& out) const override;

 private:
  void answer_from_products(Index row, const Vector<double>& price, Search& out) const;
  void answer_from_a_shortlist(Index row, const Vector<double>& price, Search& out) const;
  void multiply(Index first, Index count, std::int32_t* products, Search& out) const;
  Row bounds_of(Index row, const std::int32_t* products, Search& out) const;
  bool answer(Index row, const Row& bounds, double floor, const Vector<double>& price,
              Search& out) const;
  void compute(Index row, const Index* wanted, Index count, double* out) const;

  const MetricCosts costs_;
  const double cutoff_;
  const bool is_screened_;
  const bool keeps_products_;
  const Index shortlisted_;
  std::optional<Screen> screen_;  // From the first prices on, like all below.
  Slab<std::int32_t> products_;
  mutable Vector<char> is_multiplied_;  // By run.
  mutable std::optional<Shortlists> shortlists_;
  mutable Vector<char> outgrows_a_shortlist_;  // Even a fresh one, so renewing it is no use.
};

}  // namespace warmlap
