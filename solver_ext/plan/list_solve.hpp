// What the steps of a solve by candidate lists share.
#pragma once

#include <optional>
#include <utility>

#include "exact/finish.hpp"
#include "lists/market.hpp"
#include "plan/job.hpp"
#include "prices/auction.hpp"
#include "prices/guess.hpp"
#include "prices/landmarks/start.hpp"

namespace warmlap {

// What the last scan started from.
enum class Start { kNone, kZero, kPrices, kPairs };

struct ListSolve {
  ListSolve(Job& job, Matching& matching)
      : job(job),
        task(job.task),
        matching(matching),
        lists(task, matching),
        finish(task, lists, matching),
        market(task, lists, matching) {}

  bool has_a_guess() const { return !guess.price.empty(); }

  // If that is what the prices came from.
  void drop_the_seed(Fallback reason) {
    if (std::exchange(is_seeded, false)) task.stats.fallback = reason;
  }

  Job& job;
  const Task& task;
  Matching& matching;
  Candidates lists;
  Finish finish;
  Market market;

  Guess guess;  // For the next scan.
  bool is_seeded = false;
  std::optional<double> accuracy;    // Of the seed, if a device has refined it.
  std::optional<double> coarse_gap;  // That of the copy, if the guess is from a coarse one.

  // Of the last scan, and since.
  Start start = Start::kNone;
  Index tied_rows = 0;
  bool has_tried_paths = false;
  std::optional<Auction> auction;

  std::optional<bool> is_crowded;
  std::optional<LandmarkPrices> landmarks;
};

}  // namespace warmlap
