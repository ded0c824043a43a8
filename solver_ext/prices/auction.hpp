// An auction over the candidate lists, in the place of JV's row reduction. Free rows outbid each
// other by at least epsilon.
//
// It only moves prices towards the optimal ones, so it cuts corners and stops when it likes.
#pragma once

#include <cstdint>
#include <vector>

#include "lists/market.hpp"
#include "prices/scales.hpp"

namespace warmlap {

class Auction {
 public:
  // For one phase, per row of the problem.
  struct Budget {
    double bids;
    double rescans;
    double rows_left_free = 0;  // The phase is done when no more than these are free.
  };

  explicit Auction(Market& market);

  // Returns false if it overran.
  bool run_phase(double epsilon, Budget budget);
  // Of the last phase, or zero.
  double epsilon() const { return epsilon_; }
  // A smaller one would be lost to rounding.
  double resolution() const;

  const Scales scales;

 private:
  Auction(const Auction& whole, Market& district);

  void bid_in_districts(Budget budget, std::vector<Index>& bidders);
  bool run_round(std::vector<Index>& bidders);
  double paid_by(Index row) const;
  bool lower_top(double step);
  void release_unhappy_rows();
  bool is_stale(const List& list, const BestTwo& offer, double paid) const;
  Index bid(Index row, BestTwo& offer);

  Market& market_;
  const Task& task_;
  const Candidates& lists_;
  const Matching& matching_;
  const double deepest_start_;  // Of the prices, below the top.
  double reach_;
  double epsilon_ = 0;
  std::int64_t rescans_left_ = 0;
  std::vector<Index> waiting_;  // At a district's border.
};

}  // namespace warmlap
