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
    double rows_left_free;   // The phase is done when no more than these are free.
    double rows_free_early;  // It has failed if more than these still are, early on.
  };

  explicit Auction(Market& market);

  // Returns false if it overran.
  bool run_phase(double epsilon, Budget budget);
  // Of the last phase, or zero.
  double epsilon() const { return epsilon_; }

  const Scales scales;

 private:
  bool lower_top(double step);
  void release_unhappy_rows();
  Index bid(Index row);

  Market& market_;
  const Task& task_;
  const Candidates& lists_;
  const Matching& matching_;
  const double hopeless_rise_;  // Over a row's lowest cost.
  double epsilon_ = 0;
  std::int64_t rescans_left_ = 0;
};

}  // namespace warmlap
