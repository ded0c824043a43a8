// Bertsekas's auction (1988), over the candidate lists, in the place of JV's row reduction. Free
// rows outbid each other by at least epsilon.
//
// It only moves prices towards the optimal ones, so it cuts corners and stops when it likes.
#pragma once

#include <cstdint>

#include "lists/market.hpp"
#include "prices/schedule.hpp"

namespace warmlap {

class Auction final : public Bidding {
 public:
  explicit Auction(Market& market);

  bool run_phase(double epsilon, Budget budget) override;
  bool has_settled(double change) const override;
  double resolution() const override;

 private:
  Auction(const Auction& whole, Market& district);

  void bid_in_districts(Budget budget, Vector<Index>& bidders);
  bool run_round(Vector<Index>& bidders);
  double paid_by(Index row) const;
  bool lower_top(double step);
  void release_unhappy_rows();
  bool is_stale(const List& list, const BestTwo& offer, double paid) const;
  Index bid(Index row, BestTwo& offer);

  Market& market_;
  const Candidates& lists_;
  const Matching& matching_;
  const double deepest_start_;  // Of the prices, below the top.
  double reach_;
  std::int64_t rescans_left_ = 0;
  Vector<Index> waiting_;      // At a district's border.
  Vector<Index> cols_before_;  // The pairs before the last phase.
  Vector<double> costs_before_;
};

}  // namespace warmlap
