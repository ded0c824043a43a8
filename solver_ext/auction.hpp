// An auction with epsilon-scaling over the candidate lists, in the place of JV's row reduction.
//
// It only moves prices towards the optimal ones. Nothing depends on it for correctness, so it cuts
// corners and stops when it likes. It leaves floors that hold, and pairs that need not be tight.
#pragma once

#include <cstdint>
#include <vector>

#include "candidates.hpp"
#include "scales.hpp"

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

  Auction(const Task& task, Candidates& lists, Matching& matching);

  // For prices that are nearly right. Gives up early, and returns false, if they are not.
  bool try_fine();
  // For prices with an error of unknown size. Returns false if it can do nothing with them.
  bool try_from_seed();
  // For any prices. This and the next return false if a phase overran its budget.
  bool run_from_coarse();
  // Goes on to smaller epsilons, for prices that turned out not to have settled.
  bool refine();

 private:
  bool has_hope() const;
  bool scale_down(Budget first, Budget later);
  bool run_phase(Budget budget);
  bool lower_top(double step);
  void release_unhappy_rows();
  Index bid(Index row);

  const Task& task_;
  Candidates& lists_;
  Matching& matching_;
  const Scales scales_;
  const double hopeless_rise_;  // Over a row's lowest cost.
  double epsilon_ = 0;
  std::int64_t rescans_left_ = 0;
};

}  // namespace warmlap
