// Epsilon-scaling, for both auctions (Bertsekas, "The auction algorithm", 1988).
//
// Epsilon falls after each phase that ends. A phase that overruns its budget is in a price war,
// which a larger epsilon ends sooner, so then it rises.
#pragma once

#include "prices/scales.hpp"

namespace warmlap {

// A row's reach is a spread, or this many epsilons if that is more. No bid is larger, which keeps a
// big-M cost, as the second best, out of the price.
inline constexpr double kReach = 8;
// The top comes down in steps that grow by this factor. A leap would flatten the prices above it.
inline constexpr double kTopStepGrowth = 1.5;

// An auction, as the schedule sees it.
class Bidding {
 public:
  // For one phase, per pair.
  struct Budget {
    double bids;
    double rescans;
    double rows_left_free = 0;  // The phase may end when no more than these are free.
  };

  virtual ~Bidding() = default;

  // Returns false if it overran.
  virtual bool run_phase(double epsilon, Budget budget) = 0;
  // Whether the last phase changed the mean cost of a pair by no more than this.
  virtual bool has_settled(double change) const = 0;
  // No smaller epsilon is of use.
  virtual double resolution() const = 0;

  // Of the last phase, or zero.
  double epsilon() const { return epsilon_; }

  const Task& task;
  // Whether prices must move further than a row's own costs show, as in a one-to-one sparse graph.
  const bool goes_far;
  Scales scales{};

 protected:
  Bidding(const Task& task, bool goes_far) : task(task), goes_far(goes_far) {}

  double epsilon_ = 0;
};

// For any prices. It starts fine, and if a trial shows that it cannot, coarse.
void scale_from_cold(Bidding& auction);
// The same, but it returns false in the place of starting coarse. The trial is longer.
bool scale_if_near(Bidding& auction);

// For prices with an error of unknown size, unless `accuracy` is above zero. Epsilon climbs until
// it matches the error. Returns whether the prices settled.
bool scale_from_a_guess(Bidding& auction, double accuracy = 0);

// For prices from a coarser copy, which had that gap, or zero if there is none. A rough auction
// ends one phase below its start, as the next copy undoes the finer points anyway.
void scale_from_a_copy(Bidding& auction, double coarse_gap, bool is_rough);

// Goes on to smaller epsilons, for prices that turned out not to have settled. Returns whether
// they now have.
bool scale_further(Bidding& auction);

}  // namespace warmlap
