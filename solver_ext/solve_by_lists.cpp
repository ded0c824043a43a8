// Take prices from a seed, from landmarks, or none. Scan, match greedily, and then do as little as
// the problem allows:
//
//   nearly all rows matched, or many ties   the exact finish alone
//   prices nearly right                     a fine auction first
//   anything else                           a coarse auction first
//
// If the finish then drags on, the auction goes further, and its prices are levelled.
#include <cassert>
#include <cmath>

#include "auction.hpp"
#include "augment.hpp"
#include "candidates.hpp"
#include "landmarks/start.hpp"
#include "level.hpp"
#include "methods.hpp"
#include "rivals.hpp"
#include "seed.hpp"
#include "stopwatch.hpp"

namespace warmlap {
namespace {

// With kEasyShare of the rows matched, or this share tied, the finish is tried with no auction.
constexpr double kTiedShare = 0.3;
// It may then take this many search steps per row, divided by the share left free, up to a cap.
constexpr double kEasySteps = 0.3;
constexpr double kMostEasySteps = 24;
// After an auction it may take this many, or the auction is taken up again, at most this often.
constexpr double kStepsAfterAuction = 8;
constexpr int kMostRefinements = 6;
// The first step of the top towards a stranded column, as a share of the way, and its growth.
constexpr double kFirstTopStep = 0x1p-12;
constexpr double kTopStepGrowth = 4;
// Reading this many entries takes about as long as one search step.
constexpr std::int64_t kEntriesPerStep = 512;

class ListSolve {
 public:
  ListSolve(const Task& task, Matching& matching)
      : task_(task),
        stats_(task.stats),
        matching_(matching),
        lists_(task, matching),
        search_(task, lists_, matching),
        landmarks_(task) {}

  std::vector<double> run(const Seed& seed) {
    seed ? solve_seeded(seed) : solve_cold();
    assert(lists_.floors_hold());
    assert(lists_.pairs_are_tight());
    return lists_.row_minima();
  }

  void polish() {
    scan();
    finish(kInfinity);
  }

 private:
  void solve_cold() {
    const std::vector<double>& price = landmarks_.prices();
    if (!price.empty() && (solve_directly(price) || solve_by_climbing())) return;
    if (!solve_directly(no_prices())) solve_by_auction();
  }

  void solve_by_auction() {
    if (has_dear_columns()) {
      start_from(column_minima(task_));
      if (finish(steps_without_auction())) return;
    }
    Auction auction(task_, lists_, matching_);
    improve_prices([&] {
      if (!auction.try_fine()) auction.run_from_coarse();
    });
    finish_after(auction, kInfinity);
  }

  void solve_seeded(const Seed& seed) {
    if (looks_easy_cold(task_) && solve_directly(no_prices())) return;
    std::vector<double> price = starting_prices(task_, seed);
    if (price.empty()) return solve_cold();
    if (landmarks_.beats(price)) {
      stats_.fallback = Fallback::kLowObjective;
      return solve_cold();
    }
    if (solve_directly(std::move(price))) return;
    if (has_dear_columns()) {
      stats_.fallback = Fallback::kLowObjective;
      return landmarks_.prices().empty() ? solve_by_auction() : solve_cold();
    }
    if (solve_by_climbing()) return;
    stats_.fallback = Fallback::kOverBudget;
    solve_cold();
  }

  // For prices with an error of unknown size. Returns false if it overran.
  bool solve_by_climbing() {
    Auction auction(task_, lists_, matching_);
    bool settled = false;
    improve_prices([&] { settled = auction.try_from_seed(); });
    // Plain JV would need no more steps than this from any prices.
    return settled && finish_after(auction, matching_.rows());
  }

  // With no auction. Returns false if the prices are too far off for that.
  bool solve_directly(std::vector<double> price) {
    start_from(std::move(price));
    stats_.greedy_share = matching_.matched_share();
    return finish(steps_without_auction());
  }

  // This may raise prices, so every list is made anew.
  void start_from(std::vector<double> price) {
    matching_.price = std::move(price);
    matching_.top = 0;
    matching_.release_all();
    scan();
  }

  void scan() {
    Stopwatch watch(stats_.scan_seconds);
    lists_.scan_all();
    tied_rows_ = 0;
    for (Index row = 0; row < matching_.rows(); ++row) {
      if (row + 2 < matching_.rows()) lists_.prefetch(row + 2);
      match_greedily(row);
    }
  }

  // Per row. With many ties, or with nearly every row matched, an auction may only do harm.
  double steps_without_auction() const {
    const double matched = matching_.matched_share();
    if (tied_rows_ > kTiedShare * matching_.rows()) {
      // The rows may only be tied for the same few cheap columns.
      return matched < kEasyShare && has_dear_columns() ? -1 : kMostEasySteps;
    }
    return matched < kEasyShare ? -1 : std::min(kEasySteps / (1 - matched), kMostEasySteps);
  }

  // Gives a free row a free column that is tight for it, or the exit.
  void match_greedily(Index row) {
    const auto& list = lists_[row];
    const BestTwo offer = lists_.best_two(row);
    if (task_.has_exit() && exit() <= std::min(offer.best, list.floor)) {
      matching_.col_of_row[row] = kExited;
      return;
    }
    if (offer.best > list.floor || offer.best == kInfinity) return;
    const bool tied = offer.second == offer.best;
    tied_rows_ += tied;
    for (Index k = tied ? 0 : offer.position; k < (tied ? list.size : offer.position + 1); ++k) {
      const Index col = list.cols[k];
      if (matching_.row_of_col[col] == kFree &&
          list.costs[k] - matching_.price[col] == offer.best) {
        return matching_.pair(row, col, list.costs[k]);
      }
    }
  }

  bool finish_after(Auction& auction, double last_budget) {
    for (int round = 0; round < kMostRefinements; ++round) {
      if (finish(kStepsAfterAuction)) return true;
      Stopwatch watch(stats_.auction_seconds);
      if (!(auction.refine() && level_prices(task_, lists_, matching_))) keep_tight_pairs();
    }
    return finish(last_budget);
  }

  template <class Bidding>
  void improve_prices(Bidding bidding) {
    Stopwatch watch(stats_.auction_seconds);
    bidding();
    keep_tight_pairs();
  }

  // Whether there is no way round columns that cost every row far more than the others do. They
  // would drag all the other prices down to their own level, one small bid at a time.
  bool has_dear_columns() const {
    if (task_.has_exit() || task_.source.is_sparse()) return false;
    const std::vector<Index> unlisted = lists_.unlisted_columns();
    const Index spare = matching_.cols() - matching_.rows();
    return Index(unlisted.size()) > spare &&
           count_dear_columns(task_, lists_, matching_, unlisted) > spare;
  }

  std::vector<double> no_prices() const { return std::vector<double>(matching_.cols()); }

  void keep_tight_pairs() {
    for (Index row = 0; row < matching_.rows(); ++row) {
      if (row + 2 < matching_.rows()) lists_.prefetch(row + 2);
      const Index col = matching_.col_of_row[row];
      if (col < 0 || matching_.pair_cost[row] - matching_.price[col] >
                         std::min({lists_.best_two(row).best, lists_[row].floor, exit()})) {
        matching_.release(row);
      }
    }
    for (const Index row : matching_.free_rows()) match_greedily(row);
  }

  // Returns false if it overran `budget`, in search steps per row.
  bool finish(double budget) {
    Stopwatch watch(stats_.augment_seconds);
    const auto work = [&] { return stats_.search_steps + stats_.entries_read / kEntriesPerStep; };
    const std::int64_t before = work();
    // The top comes down in growing steps, because a small one most often fills every column.
    for (double share = kFirstTopStep;; share *= kTopStepGrowth) {
      for (const Index row : matching_.free_rows()) {
        if (work() - before > budget * matching_.rows()) return false;
        search_.augment(row);
      }
      if (!task_.may_spare_columns()) return true;
      const double lowest = matching_.lowest_spare_price(), depth = matching_.top - lowest;
      if (depth == 0) return true;
      matching_.lower_top_to(share < 1 ? std::max(lowest, matching_.top - share * depth) : lowest);
    }
  }

  double exit() const { return task_.limit - matching_.top; }

  const Task& task_;
  Stats& stats_;
  Matching& matching_;
  Candidates lists_;
  PathSearch<Candidates> search_;
  LandmarkStart landmarks_;
  Index tied_rows_ = 0;
};

}  // namespace

std::vector<double> solve_by_lists(const Task& task, Matching& matching, const Seed& seed) {
  return ListSolve(task, matching).run(seed);
}

void polish_by_lists(const Task& task, Matching& matching) { ListSolve(task, matching).polish(); }

}  // namespace warmlap
