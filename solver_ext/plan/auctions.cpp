#include "plan/auctions.hpp"

#include <algorithm>
#include <cmath>

namespace warmlap {
namespace {

using Budget = Auction::Budget;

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
// A phase that overruns is in a price war, which a larger epsilon ends sooner. It may take this
// many bids per row, or in a large problem this many times the root of the rows.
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

double coarse_epsilon(const ListSolve& solve) {
  return (solve.task.source.full() ? kCoarseStart : kSparseCoarseStart) *
         solve.auction->scales.spread;
}

// In a square it is counted at today's prices, so that it matters little which rows are left free.
double change_in_cost(const Task& task, const Matching& now, const std::vector<Index>& col_before,
                      const std::vector<double>& cost_before) {
  const auto reduced = [&](Index col, double cost) {
    return col < 0 ? task.limit : task.may_spare_columns() ? cost : cost - now.price[col];
  };
  double change = 0;
  for (Index row = 0; row < now.rows(); ++row) {
    if (col_before[row] == kFree || now.col_of_row[row] == kFree) continue;
    change += reduced(now.col_of_row[row], now.pair_cost[row]) -
              reduced(col_before[row], cost_before[row]);
  }
  return std::abs(change);
}

// Epsilon falls after each phase that ends, and rises after each that overruns. Returns whether the
// prices settled.
bool scale(ListSolve& solve, double epsilon, int phases_ended, double end = 0) {
  Auction& auction = *solve.auction;
  const Matching& matching = solve.matching;
  Budget budget = kPhase;
  budget.bids = std::max(budget.bids, kBidsPerRoot * std::sqrt(matching.rows()));
  const double late_share =
      std::max(kLateRows / matching.rows(), solve.task.source.has_a_tree() ? 0 : kLateShare);
  for (int phase = 0, doublings = 0; phase < kMostPhases; ++phase) {
    if (!(epsilon > std::max(auction.resolution(), end))) return true;
    const bool is_late = epsilon < kLateGaps * auction.scales.gap;
    budget.rows_left_free =
        is_late && solve.task.source.full() && !solve.task.may_spare_columns() ? late_share : 0;
    const std::vector<Index> col_before = matching.col_of_row;
    const std::vector<double> cost_before = matching.pair_cost;
    if (!auction.run_phase(epsilon, budget)) {
      if ((epsilon *= kScaling) > kCoarsest * auction.scales.spread) return false;
      // Or a problem whose phases are all long would go up and down for ever.
      if (phase > 0 && phases_ended > 0) {
        if (++doublings > kMostDoublings) return false;
        budget.bids *= 2, budget.rescans *= 2;
      }
      phases_ended = 0;
      continue;
    }
    const double change = change_in_cost(solve.task, matching, col_before, cost_before);
    if (++phases_ended >= kLeastPhases && change <= kSettled * epsilon * matching.rows())
      return true;
    epsilon /= kScaling;
  }
  return false;
}

bool scale_from_coarse(ListSolve& solve) { return scale(solve, coarse_epsilon(solve), 0); }

// A sparse graph's last few rows go much further, and are worth finishing at the trial's epsilon.
bool scale_on(ListSolve& solve) {
  return scale(solve, solve.auction->epsilon() / (solve.task.source.full() ? kScaling : 1), 1);
}

bool climb_and_scale(ListSolve& solve) {
  Auction& auction = solve.auction.emplace(solve.market);
  if (auction.scales.gap == 0) return false;
  if (solve.accuracy) return scale(solve, std::max(*solve.accuracy, 2 * auction.resolution()), 1);
  const double fine = kFineStart * auction.scales.gap;
  for (double epsilon = fine; 0 < epsilon && epsilon < coarse_epsilon(solve); epsilon *= kScaling) {
    if (auction.run_phase(epsilon, kTrial)) return scale_on(solve);
  }
  return scale_from_coarse(solve);
}

// A rough auction ends one phase below its start.
void scale_from_a_copy(ListSolve& solve, bool is_rough) {
  Auction& auction = solve.auction.emplace(solve.market);
  const double gap = auction.scales.gap;
  if (gap == 0) return;
  const double widening = std::clamp(solve.coarse_gap.value_or(0) / gap, 1.0, kMostWidening);
  const double start = kFromACopy * widening * widening * gap;
  double epsilon = solve.coarse_gap ? start : std::max(start, coarse_epsilon(solve));
  while (!auction.run_phase(epsilon, kFirstPhaseFromACopy) &&
         epsilon < kCoarsest * auction.scales.spread) {
    epsilon *= kScaling;
  }
  scale(solve, epsilon / kScaling, 1, is_rough ? 0.9 * start / kScaling : 0);
}

}  // namespace

void run_a_rough_auction(ListSolve& solve) { scale_from_a_copy(solve, true); }

Outcome try_a_fine_auction(ListSolve& solve) {
  Auction& auction = solve.auction.emplace(solve.market);
  if (auction.scales.gap == 0 ||
      !auction.run_phase(kFineStart * auction.scales.gap, kTrialWithRoom)) {
    solve.auction.reset();
  } else {
    scale_on(solve);
  }
  return Outcome::kGoOn;
}

bool has_guessed_prices(ListSolve& solve) {
  if (solve.coarse_gap) return false;
  return solve.start == Start::kPrices || solve.start == Start::kPairs;
}

Outcome climb(ListSolve& solve) {
  if (!climb_and_scale(solve)) {
    solve.drop_the_seed(Fallback::kOverBudget);
    solve.start = Start::kNone;
    solve.accuracy.reset();
    solve.auction.reset();
  }
  return Outcome::kGoOn;
}

bool has_had_no_auction(ListSolve& solve) { return !solve.auction; }

Outcome run_auction(ListSolve& solve) {
  if (solve.coarse_gap) return scale_from_a_copy(solve, false), Outcome::kGoOn;
  Auction& auction = solve.auction.emplace(solve.market);
  // Among ties augmenting paths are most often short, so they are tried first.
  if (auction.scales.gap == 0) return Outcome::kGoOn;
  const bool is_near = auction.run_phase(kFineStart * auction.scales.gap, kTrial);
  is_near ? scale_on(solve) : scale_from_coarse(solve);
  return Outcome::kGoOn;
}

bool refine(ListSolve& solve) {
  const double last = solve.auction->epsilon();
  return last > 0 ? scale(solve, last / kScaling, 1) : scale_from_coarse(solve);
}

}  // namespace warmlap
