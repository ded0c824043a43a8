// Finds a row's low reduced costs where they come from vectors. Screens bound them all, a run of
// rows at a time, and only those that may matter are computed.
//
// The screens' products are kept if there is room. If not, each row keeps a shortlist, and its run
// is multiplied again when that no longer suffices.
#pragma once

#include <functional>
#include <optional>

#include "sources/row_source.hpp"
#include "sources/vectors/shortlists.hpp"

namespace warmlap {

bool suits_a_screen(const Costs& costs);

// Threads may ask for searches at once, from different runs of rows.
class ScreenedSearch {
 public:
  // It is bounded from below, or with a negative sign from above.
  struct Term {
    MetricCosts vectors;
    double sign;
  };
  // Takes each term's bounds for a row, `stride` apart. It overwrites the first with bounds on the
  // costs themselves.
  using Combine = std::function<void(Index row, double* bounds, std::size_t stride)>;

  ScreenedSearch(const FullRows& whole, Vector<Term> terms, Combine combine);

  bool has_shortlists() const { return !keeps_products_; }
  std::unique_ptr<RowSource> open_shortlists() const { return shortlists_->open(); }
  // Of the first term, in size.
  double highest_cost() const { return screens_[0].highest_cost(); }
  void note_prices(const Vector<double>& price, Interrupt& interrupt);
  Row search(Index row, const Vector<double>& price, Search& out) const;

 private:
  // Of some rows. Each term's are `plane` after the last one's.
  struct Products {
    std::int32_t* data;
    std::size_t plane;
  };

  void answer_from_products(Index row, const Vector<double>& price, Search& out) const;
  void answer_from_a_shortlist(Index row, const Vector<double>& price, Search& out) const;
  void multiply(Index first, Index count, Products products, Search& out) const;
  Row bounds_of(Index row, Products products, Search& out) const;
  bool answer(Index row, const Row& bounds, double floor, const Vector<double>& price,
              Search& out) const;

  const FullRows& whole_;
  const Vector<Term> terms_;
  const Combine combine_;
  const std::size_t width_;  // Of a row of products.
  const bool keeps_products_;
  const Index shortlisted_;
  Index dimensions_ = 0;    // Of all the terms.
  Vector<Screen> screens_;  // From the first prices on, like all below.
  Slab<std::int32_t> products_;
  mutable Vector<char> is_multiplied_;  // By run.
  mutable std::optional<Shortlists> shortlists_;
  mutable Vector<char> outgrows_a_shortlist_;  // Even a fresh one, so renewing it is no use.
};

}  // namespace warmlap
