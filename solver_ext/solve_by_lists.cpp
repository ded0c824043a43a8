// Scan, match greedily, and then do as little as the problem allows:
//
//   nearly all rows matched, or many ties   the exact finish alone
//   prices nearly right                     a fine auction first
//   anything else                           a coarse auction first
#include <cassert>
#include <cmath>
#include <optional>

#include "auction.hpp"
#include "augment.hpp"
#include "candidates.hpp"
#include "methods.hpp"
#include "seed.hpp"
#include "stopwatch.hpp"

namespace warmlap {
namespace {

// With this share of rows matched greedily, or this share tied, the finish is tried with no
// auction.
constexpr double kEasyShare = 0.85;
constexpr double kTiedShare = 0.3;
// It may then take this many search steps per row, divided by the share left free, up to a cap.
constexpr double kEasySteps = 0.3;
constexpr double kMostEasySteps = 24;
// After an auction it may take this many, or the auction is taken up again, at most this often.
constexpr double kStepsAfterAuction = 8;
constexpr int kMostRefinements = 3;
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
        search_(task, lists_, matching) {}

  std::vector<double> run(bool seeded) {
    scan();
    stats_.greedy_share = matching_.matched_share();
    if (!seeded && stats_.greedy_share < kEasyShare && has_dear_columns()) {
      start_again(column_minima());
    }
    if (!finish(steps_without_auction())) finish_after_auction(seeded);
    assert(lists_.floors_hold());
    assert(lists_.pairs_are_tight());
    return lists_.row_minima();
  }

  void polish() {
    scan();
    finish(kInfinity);
  }

 private:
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
    if (tied_rows_ > kTiedShare * matching_.rows()) return kMostEasySteps;
    if (matching_.matched_share() < kEasyShare) return -1;
    return std::min(kEasySteps / (1 - matching_.matched_share()), kMostEasySteps);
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

  void finish_after_auction(bool seeded) {
    std::optional<Auction> auction;
    if (seeded) {
      improve_prices([&] { seeded = auction.emplace(task_, lists_, matching_).try_from_seed(); });
      if (!seeded) {
        stats_.fallback = Fallback::kOverBudget;
        start_again(std::vector<double>(matching_.cols()));
      }
    }
    if (!seeded) {
      // Dear columns may be the few that a nearly complete greedy pass left over.
      if (stats_.greedy_share >= kEasyShare && has_dear_columns()) start_again(column_minima());
      improve_prices([&] {
        if (!auction.emplace(task_, lists_, matching_).try_fine()) auction->run_from_coarse();
      });
    }
    for (int round = 0; !finish(round < kMostRefinements ? kStepsAfterAuction : kInfinity);
         ++round) {
      improve_prices([&] { auction->refine(); });
    }
  }

  template <class Bidding>
  void improve_prices(Bidding bidding) {
    Stopwatch watch(stats_.auction_seconds);
    bidding();
    keep_tight_pairs();
  }

  // Whether some columns cost every row far more than the others do. They would drag all the other
  // prices down to their own level, one small bid at a time.
  bool has_dear_columns() const {
    return !task_.may_spare_columns() && !task_.source.is_sparse() &&
           has_dear_column(task_, lists_, lists_.unlisted_columns());
  }

  std::vector<double> column_minima() {
    Stopwatch watch(stats_.scan_seconds);
    const std::vector<double> zeros(matching_.rows());
    std::vector<double> minima = min_trick(task_.source, zeros.data(), task_.interrupt);
    stats_.entries_read += lists_.entries();
    for (double& price : minima) price = std::abs(price) < kLargestSafeNumber ? price : 0;
    return minima;
  }

  // This raises prices, so every list is made anew.
  void start_again(std::vector<double> price) {
    matching_.price = std::move(price);
    matching_.top = 0;
    matching_.release_all();
    scan();
  }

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
  Index tied_rows_ = 0;
};

}  // namespace

std::vector<double> solve_by_lists(const Task& task, Matching& matching, bool seeded) {
  return ListSolve(task, matching).run(seeded);
}

void polish_by_lists(const Task& task, Matching& matching) { ListSolve(task, matching).polish(); }

}  // namespace warmlap
