// All that a guess may do to a solve that is under way. Whatever it does here, no price rises, so
// every floor still holds, and each pair is a real one at its real cost.
#pragma once

#include <cmath>

#include "lists/districts.hpp"

namespace warmlap {

class Market {
 public:
  Market(const Task& task, Candidates& lists, Matching& matching)
      : task(task), lists(lists), matching(matching), lists_(lists), matching_(matching) {}

  // A free row takes one of its candidates, whose price falls. Returns who had it, or kFree.
  Index take(Index row, Index candidate, double fall) {
    const Index col = lists[row].col(candidate), loser = matching.row_of_col[col];
    if (0 < fall && fall < kLargestSafeNumber) matching_.price[col] -= fall;
    matching_.pair(row, col, lists[row].cost(candidate));
    if (loser != kFree) matching_.col_of_row[loser] = kFree;
    return loser;
  }

  // For a free row.
  void take_dummy(Index row) {
    if (task.has_limit()) matching_.col_of_row[row] = kAtDummy;
  }
  void release(Index row) { matching_.release(row); }
  void rescan(Index row) { lists_.rescan(row); }
  void rescan_where(const std::function<bool(Index)>& is_due) { lists_.rescan_where(is_due); }
  // Calls work(market, rows) for each.
  template <class Work>
  void in_districts(int smallest_bits, Vector<Index>& rows, Work work) {
    warmlap::in_districts(task, lists_, smallest_bits, rows,
                          [&](const Task& own, Candidates& own_lists, Vector<Index>& own_rows) {
                            Market market(own, own_lists, matching_);
                            work(market, own_rows);
                          });
  }
  bool lower_top_to(double level) {
    return -kLargestSafeNumber < level && matching_.lower_top_to(level);
  }

  const Task& task;
  const Candidates& lists;
  const Matching& matching;

 private:
  Candidates& lists_;
  Matching& matching_;
};

}  // namespace warmlap
