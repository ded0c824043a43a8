#include "plan/auctions.hpp"

#include <cmath>

namespace warmlap {
namespace {

using Budget = Auction::Budget;

// The first epsilon of a fine auction, in gaps. Higher ends sooner, but wears the lists out.
constexpr double kFineStart = 0.5;
// The first epsilon of a coarse auction, in spreads.
constexpr double kCoarseStart = 0.15;
// Epsilon changes by this factor each phase: fewer phases against longer ones.
constexpr double kScaling = 5;
// Scaling ends with the phase that changes the mean cost of a pair by less than this many epsilons.
// Ending sooner leaves more to the exact finish.
constexpr double kSettled = 0.05;
// A change of this many is no progress either, but a stand-in for infinity coming or going.
constexpr double kImplausible = 100;
constexpr int kMostPhases = 24;

// A trial tells whether an epsilon suits the prices. The others only guard against a price war.
constexpr Budget kColdTrial{12, 0.1, 0.01, 1};
constexpr Budget kSeededTrial{20, 0.5, 0.002, 0.03};
constexpr Budget kFirstSeededPhase{60, 40, 0, 1};
constexpr Budget kLastSeededTrial{60, 5, 0, 1};
constexpr Budget kFinePhase{40, 2, 0, 1};
constexpr Budget kHardPhase{400, 40, 0, 1};

// Returns false if a phase overran.
bool scale_down(ListSolve& solve, Budget first, Budget later) {
  Auction& auction = *solve.auction;
  const Matching& matching = solve.matching;
  for (int phase = 0; phase < kMostPhases; ++phase) {
    const double epsilon = auction.epsilon() / kScaling;
    if (!(epsilon > auction.scales.resolution)) break;
    const std::vector<double> cost_before = matching.pair_cost;
    const std::vector<Index> col_before = matching.col_of_row;
    if (!auction.run_phase(epsilon, phase == 0 ? first : later)) return false;
    double change = 0;
    for (Index row = 0; row < matching.rows(); ++row) {
      // A row at the exit pays the limit, and one that is left free pays nothing that we know.
      const Index before = col_before[row], after = matching.col_of_row[row];
      if (before == kFree || after == kFree) continue;
      change += (after < 0 ? solve.task.limit : matching.pair_cost[row]) -
                (before < 0 ? solve.task.limit : cost_before[row]);
    }
    // The first phase is measured against a trial, which may have left rows free.
    const double epsilons = std::abs(change) / (epsilon * matching.rows());
    if (phase > 0 && !(kSettled < epsilons && epsilons < kImplausible)) break;
  }
  return true;
}

bool run_from_coarse(ListSolve& solve) {
  const double epsilon = kCoarseStart * solve.auction->scales.spread;
  return epsilon > 0 && solve.auction->run_phase(epsilon, kHardPhase) &&
         scale_down(solve, kHardPhase, kHardPhase);
}

// Many rows that gave up show that the prices are far off for some, however good for the others.
bool has_hope(const Matching& matching) {
  return matching.free_rows().size() <= 2 * kSeededTrial.rows_left_free * matching.rows() + 1;
}

bool climb_and_scale_down(ListSolve& solve) {
  Auction& auction = *solve.auction;
  if (auction.scales.gap == 0) return false;
  const double coarse = kCoarseStart * auction.scales.spread;
  for (double trial = kFineStart * auction.scales.gap; trial < coarse; trial *= kScaling) {
    if (!auction.run_phase(trial, kSeededTrial)) continue;
    if (!has_hope(solve.matching)) return false;
    if (scale_down(solve, kFirstSeededPhase, kHardPhase)) return true;
    if (auction.epsilon() < trial / kScaling) return false;
    // The few rows that the trial left free had far to go, and started a price war.
    trial *= kScaling;
  }
  return auction.run_phase(coarse, kLastSeededTrial) && has_hope(solve.matching) &&
         scale_down(solve, kHardPhase, kHardPhase);
}

}  // namespace

Outcome run_auction(ListSolve& solve) {
  Auction& auction = solve.auction.emplace(solve.market);
  // Among ties augmenting paths are most often short, so they are tried first.
  if (auction.scales.gap == 0) return Outcome::kGoOn;
  const bool settled = auction.run_phase(kFineStart * auction.scales.gap, kColdTrial) &&
                       scale_down(solve, kFinePhase, kFinePhase);
  if (!settled) run_from_coarse(solve);
  return Outcome::kGoOn;
}

Outcome climb(ListSolve& solve) {
  solve.auction.emplace(solve.market);
  return climb_and_scale_down(solve) ? Outcome::kGoOn : Outcome::kGiveUp;
}

bool refine(ListSolve& solve) {
  return solve.auction->epsilon() > 0 ? scale_down(solve, kHardPhase, kHardPhase)
                                      : run_from_coarse(solve);
}

}  // namespace warmlap
