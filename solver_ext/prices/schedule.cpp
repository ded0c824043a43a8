#include "prices/schedule.hpp"

#include <algorithm>
#include <cmath>

namespace warmlap {
namespace {

using Budget = Bidding::Budget;

// The first epsilon of a fine auction, in gaps. Higher ends sooner, but wears the lists out.
constexpr double kFineStart = 0.5;
// That of a coarse one, in spreads. A sparse row's own costs say little of how far prices must go.
constexpr double kCoarseStart = 0.1;
constexpr double kSparseCoarseStart = 2;
// Past this many spreads, a larger epsilon is no cure for a price war.
constexpr double kCoarsest = 100;
// Epsilon changes by this factor each phase: fewer phases against longer ones.
constexpr double kScaling = 5;
// Scaling ends with the phase that changes the mean cost of a pair by less than this many epsilons.
// Ending sooner leaves more to the exact finish.
constexpr double kSettled = 0.05;
// The first few are measured against pairs that were far from right, or were missing.
constexpr int kLeastPhases = 3;
constexpr int kMostPhases = 32;

// A trial tells whether an epsilon suits the prices.
constexpr Budget kTrial{6, 0.1, 0.01};
// Points with room to spare get a longer one. It strands no column, as a coarse copy's prices do.
constexpr Budget kTrialWithRoom{30, 1.5, 0.01};
// A phase may take this much, or in a large problem this many bids times the root of the rows.
constexpr Budget kPhase{40, 8};
constexpr double kBidsPerRoot = 0.6;
// If it had come down from there, the budget doubles, at most this often.
constexpr int kMostDoublings = 3;
// Below this many gaps, the last few rows of a square matrix are left to the exact finish. They
// have far to go, and by then little to change.
constexpr double kLateGaps = 0.2;
constexpr double kLateRows = 2.5;
// Or this share, if that is more. But with a tree, each would make the finish search all of it.
constexpr double kLateShare = 0.0005;

// Prices from a coarse copy start at this many gaps, times the square of how much wider the copy's
// gap was. That is at most four times. They start higher if they overrun this budget.
constexpr double kFromACopy = 0.5;
constexpr double kMostWidening = 4;
constexpr Budget kFirstPhaseFromACopy{50, 8};

double fine_epsilon(const Bidding& auction) { return kFineStart * auction.scales.gap; }

double coarse_epsilon(const Bidding& auction) {
  return (auction.goes_far ? kSparseCoarseStart : kCoarseStart) * auction.scales.spread;
}

// Returns whether the prices settled.
bool scale(Bidding& auction, double epsilon, int phases_ended, double end = 0) {
  const RowSource& source = auction.task.source;
  Budget budget = kPhase;
  budget.bids = std::max(budget.bids, kBidsPerRoot * std::sqrt(source.rows));
  const bool is_square = source.full() && !auction.task.may_spare_columns();
  const double late_share = std::max(kLateRows / source.rows, source.has_a_tree() ? 0 : kLateShare);
  for (int phase = 0, doublings = 0; phase < kMostPhases; ++phase) {
    if (!(epsilon > std::max(auction.resolution(), end))) return true;
    budget.rows_left_free = is_square && epsilon < kLateGaps * auction.scales.gap ? late_share : 0;
    if (auction.run_phase(epsilon, budget)) {
      if (++phases_ended >= kLeastPhases && auction.has_settled(kSettled * epsilon)) return true;
      epsilon /= kScaling;
      continue;
    }
    if ((epsilon *= kScaling) > kCoarsest * auction.scales.spread) return false;
    // Or a problem whose phases are all long would go up and down for ever.
    if (phase > 0 && phases_ended > 0) {
      if (++doublings > kMostDoublings) return false;
      budget.bids *= 2, budget.rescans *= 2;
    }
    phases_ended = 0;
  }
  return false;
}

// A sparse graph's last few rows go much further, and are worth finishing at the trial's epsilon.
bool scale_after_a_trial(Bidding& auction) {
  return scale(auction, auction.epsilon() / (auction.goes_far ? 1 : kScaling), 1);
}

}  // namespace

void scale_from_cold(Bidding& auction) {
  // Among ties augmenting paths are most often short, so they are tried first.
  if (auction.scales.gap == 0) return;
  auction.run_phase(fine_epsilon(auction), kTrial) ? scale_after_a_trial(auction)
                                                   : scale(auction, coarse_epsilon(auction), 0);
}

bool scale_if_near(Bidding& auction) {
  if (auction.scales.gap == 0 || !auction.run_phase(fine_epsilon(auction), kTrialWithRoom))
    return false;
  return scale_after_a_trial(auction), true;
}

bool scale_from_a_guess(Bidding& auction, double accuracy) {
  if (auction.scales.gap == 0) return false;
  if (accuracy > 0) return scale(auction, std::max(accuracy, 2 * auction.resolution()), 1);
  const double coarse = coarse_epsilon(auction);
  for (double epsilon = fine_epsilon(auction); 0 < epsilon && epsilon < coarse;
       epsilon *= kScaling) {
    if (auction.run_phase(epsilon, kTrial)) return scale_after_a_trial(auction);
  }
  return scale(auction, coarse, 0);
}

void scale_from_a_copy(Bidding& auction, double coarse_gap, bool is_rough) {
  const double gap = auction.scales.gap;
  if (gap == 0) return;
  const double widening = std::clamp(coarse_gap / gap, 1.0, kMostWidening);
  const double start = kFromACopy * widening * widening * gap;
  double epsilon = coarse_gap > 0 ? start : std::max(start, coarse_epsilon(auction));
  while (!auction.run_phase(epsilon, kFirstPhaseFromACopy) &&
         epsilon < kCoarsest * auction.scales.spread) {
    epsilon *= kScaling;
  }
  scale(auction, epsilon / kScaling, 1, is_rough ? 0.9 * start / kScaling : 0);
}

bool scale_further(Bidding& auction) {
  const double last = auction.epsilon();
  return last > 0 ? scale(auction, last / kScaling, 1) : scale(auction, coarse_epsilon(auction), 0);
}

}  // namespace warmlap
