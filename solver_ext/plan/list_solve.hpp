// What the steps of a solve by candidate lists share.
#pragma once

#include <optional>

#include "exact/finish.hpp"
#include "lists/market.hpp"
#include "plan/job.hpp"
#include "prices/auction.hpp"
#include "prices/guess.hpp"
#include "prices/landmarks/start.hpp"

namespace warmlap {

struct ListSolve {
  ListSolve(Job& job, Matching& matching)
      : job(job),
        task(job.task),
        matching(matching),
        lists(task, matching),
        finish(task, lists, matching),
        market(task, lists, matching) {}

  Job& job;
  const Task& task;
  Matching& matching;
  Candidates lists;
  Finish finish;
  Market market;

  Guess guess;                     // For the next scan.
  Index tied_rows = 0;             // In the last scan.
  std::optional<Auction> auction;  // Since the last scan.

  std::optional<bool> suits_landmarks;
  std::optional<Normaliser> smooth_range;
  std::optional<LandmarkPrices> landmarks;
};

}  // namespace warmlap
