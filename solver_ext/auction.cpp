#include "auction.hpp"

#include <algorithm>
#include <cmath>

namespace warmlap {
namespace {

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
// A row keeps its column into the next phase while that is within this many epsilons of its best.
constexpr double kContent = 4;
// A row bids from a stale list until its best is this many epsilons above the floor. Most of that
// staleness is a fall in all prices together, which changes nobody's mind.
constexpr double kStaleness = 5;
// With a lead of this many epsilons a row stops just short of its second best, and so stays tight.
constexpr double kClearLead = 2;
constexpr double kJustShort = 1.0 / 64;
// A row whose best is this many spreads above what the starting prices can explain is in a price
// war that may never end, as in an infeasible problem. It is left to the exact finish.
constexpr double kHopeless = 32;
// The top comes down in steps that grow by this factor. A leap would flatten the prices above it.
constexpr double kTopStepGrowth = 1.5;
// A phase is first judged when it has spent this share of its rescans.
constexpr double kEarlyLook = 0.15;

// A trial tells whether an epsilon suits the prices. The others only guard against a price war.
constexpr Auction::Budget kColdTrial{12, 0.1, 0.01, 1};
constexpr Auction::Budget kSeededTrial{20, 0.5, 0.002, 0.03};
constexpr Auction::Budget kFirstSeededPhase{60, 40, 0, 1};
constexpr Auction::Budget kLastSeededTrial{60, 5, 0, 1};
constexpr Auction::Budget kFinePhase{40, 2, 0, 1};
constexpr Auction::Budget kHardPhase{400, 40, 0, 1};

}  // namespace

Auction::Auction(const Task& task, Candidates& lists, Matching& matching)
    : task_(task),
      lists_(lists),
      matching_(matching),
      scales_(measure_scales(task, lists, matching)),
      hopeless_rise_(kHopeless * scales_.spread -
                     *std::min_element(matching.price.begin(), matching.price.end())) {}

bool Auction::try_fine() {
  // Among ties augmenting paths are most often short, so they are tried first.
  if (scales_.gap == 0) return true;
  epsilon_ = kFineStart * scales_.gap;
  return run_phase(kColdTrial) && scale_down(kFinePhase, kFinePhase);
}

bool Auction::try_from_seed() {
  if (scales_.gap == 0) return false;
  const double coarse = kCoarseStart * scales_.spread;
  for (double trial = kFineStart * scales_.gap; trial < coarse; trial *= kScaling) {
    epsilon_ = trial;
    if (!run_phase(kSeededTrial)) continue;
    if (!has_hope()) return false;
    if (scale_down(kFirstSeededPhase, kHardPhase)) return true;
    if (epsilon_ < trial / kScaling) return false;
    // The few rows that the trial left free had far to go, and started a price war.
    trial *= kScaling;
  }
  epsilon_ = coarse;
  return run_phase(kLastSeededTrial) && has_hope() && scale_down(kHardPhase, kHardPhase);
}

// Many rows that gave up show that the seed is far off for some, whatever it did for the others.
bool Auction::has_hope() const {
  return matching_.free_rows().size() <= 2 * kSeededTrial.rows_left_free * matching_.rows() + 1;
}

bool Auction::run_from_coarse() {
  epsilon_ = kCoarseStart * scales_.spread;
  return epsilon_ > 0 && run_phase(kHardPhase) && scale_down(kHardPhase, kHardPhase);
}

bool Auction::refine() {
  return epsilon_ > 0 ? scale_down(kHardPhase, kHardPhase) : run_from_coarse();
}

bool Auction::scale_down(Budget first, Budget later) {
  for (int phase = 0; phase < kMostPhases && epsilon_ > kScaling * scales_.resolution; ++phase) {
    const std::vector<double> cost_before = matching_.pair_cost;
    const std::vector<Index> col_before = matching_.col_of_row;
    epsilon_ /= kScaling;
    if (!run_phase(phase == 0 ? first : later)) return false;
    double change = 0;
    for (Index row = 0; row < matching_.rows(); ++row) {
      // A row at the exit pays the limit, and one that is left free pays nothing that we know.
      const Index before = col_before[row], after = matching_.col_of_row[row];
      if (before == kFree || after == kFree) continue;
      change += (after < 0 ? task_.limit : matching_.pair_cost[row]) -
                (before < 0 ? task_.limit : cost_before[row]);
    }
    // The first phase is measured against a trial, which may have left rows free.
    const double epsilons = std::abs(change) / (epsilon_ * matching_.rows());
    if (phase > 0 && !(kSettled < epsilons && epsilons < kImplausible)) break;
  }
  return true;
}

// Returns false if the phase overran its budget.
bool Auction::run_phase(Budget budget) {
  const double rows = matching_.rows();
  const std::int64_t last_bid = task_.stats.bids + std::int64_t(budget.bids * rows);
  rescans_left_ = std::int64_t(budget.rescans * rows);
  release_unhappy_rows();
  std::vector<Index> bidders, outbid;
  double top_step = epsilon_;
  do {
    for (bidders = matching_.free_rows(); bidders.size() > budget.rows_left_free * rows;) {
      for (std::size_t k = 0; k < bidders.size(); ++k) {
        if (++task_.stats.bids > last_bid || rescans_left_ < 0) return false;
        if (k + 2 < bidders.size()) lists_.prefetch(bidders[k + 2]);
        if (const Index loser = bid(bidders[k]); loser != kFree) outbid.push_back(loser);
      }
      task_.interrupt.poll(std::int64_t{kLanes} * bidders.size());
      const bool spent_much = rescans_left_ < (1 - kEarlyLook) * budget.rescans * rows;
      if (spent_much && outbid.size() > budget.rows_free_early * rows) return false;
      bidders.swap(outbid);
      outbid.clear();
    }
  } while (bidders.empty() && task_.may_spare_columns() && lower_top(top_step *= kTopStepGrowth));
  return true;
}

// Returns false once every spare column is within epsilon of the top.
bool Auction::lower_top(double step) {
  const double lowest = matching_.lowest_spare_price();
  if (!(lowest < matching_.top - epsilon_)) return false;
  return matching_.lower_top_to(std::max(lowest, matching_.top - step));
}

void Auction::release_unhappy_rows() {
  const double exit = task_.limit - matching_.top;
  for (Index row = 0; row < matching_.rows(); ++row) {
    if (row + 2 < matching_.rows()) lists_.prefetch(row + 2);
    const Index col = matching_.col_of_row[row];
    if (col == kFree) continue;
    const double own = col == kExited ? exit : matching_.pair_cost[row] - matching_.price[col];
    if (own > lists_[row].floor + kStaleness * epsilon_ ||
        own > std::min(lists_.best_two(row).best, exit) + kContent * epsilon_) {
      matching_.release(row);
    }
  }
}

// Returns the row that was outbid, or kFree.
Index Auction::bid(Index row) {
  const auto& list = lists_[row];
  const double exit = task_.limit - matching_.top;
  BestTwo offer = lists_.best_two(row);
  if (std::min(offer.best, exit) > list.floor + kStaleness * epsilon_) {
    lists_.rescan(row);
    --rescans_left_;
    offer = lists_.best_two(row);
  }
  if (task_.has_exit() && exit <= offer.best) {
    matching_.col_of_row[row] = kExited;
    return kFree;
  }
  if (!(offer.best < lists_.row_minima()[row] - matching_.top + hopeless_rise_)) return kFree;

  // The cap keeps a stand-in for infinity, as the second best, out of the price.
  const double second = std::min({offer.second, list.floor, exit, offer.best + scales_.spread});
  const Index col = list.cols[offer.position];
  const Index loser = matching_.row_of_col[col];
  // Adding epsilon first rounds it like the costs, so that prices have no finer digits than they.
  const double raised = second - offer.best > kClearLead * epsilon_
                            ? second - kJustShort * epsilon_
                            : std::max(second, offer.best) + epsilon_;
  matching_.price[col] -= raised - offer.best;
  matching_.pair(row, col, list.costs[offer.position]);
  if (loser != kFree) {
    matching_.col_of_row[loser] = kFree;
    lists_.prefetch(loser);
  }
  return loser;
}

}  // namespace warmlap
