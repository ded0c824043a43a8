#pragma once

#include "exact/finish.hpp"
#include "prices/auction.hpp"

namespace warmlap {

// One set of candidate lists, as the exact finish and an auction each see it.
struct ListState {
  ListState(const Task& task, Matching& matching)
      : lists(task, matching), finish(task, lists, matching), market(task, lists, matching) {}

  Candidates lists;
  Finish finish;
  Market market;
};

}  // namespace warmlap
