#pragma once

#include <vector>

#include "sources/task.hpp"

namespace warmlap {

// Reads as little of a row as will grant a wish, which for most sources is all of it. The source is
// told these prices, so lists that were made at others must be scanned again.
class PartReader {
 public:
  PartReader(const Task& task, const std::vector<double>& price) : task_(task), price_(price) {
    if (has_excerpts_) task.source.note_prices(price, task.interrupt);
  }

  Row read(Index index, const Wish& wish) {
    excerpt_.wish = wish;
    const Row row = has_excerpts_ ? task_.source.excerpt(index, price_, excerpt_)
                                  : task_.source.row(index, excerpt_.costs);
    task_.count_read(has_excerpts_ ? excerpt_.entries_read : row.size);
    return row;
  }

  Row read_best(Index index) { return read(index, {-kInfinity, kPadding}); }

  double lowest_reduced_cost(Index index) {
    double lowest = kInfinity;
    for_each_allowed(read_best(index), [&](Index col, double cost) {
      lowest = std::min(lowest, cost - price_[col]);
    });
    return lowest;
  }

  // Calls visit(index, row) for each row, with at least what is below reach_of(index).
  template <class ReachOf, class Visit>
  void sweep(ReachOf reach_of, Visit visit) {
    if (has_excerpts_) {
      for (Index index = 0; index < task_.source.rows; ++index)
        visit(index, read(index, {reach_of(index)}));
      return;
    }
    task_.source.for_each_row(0, task_.source.rows, excerpt_.costs,
                              [&](Index index, const Row& row) {
                                task_.count_read(row.size);
                                visit(index, row);
                              });
  }

  // Of the last row read.
  double floor() const { return has_excerpts_ ? excerpt_.floor : kInfinity; }

 private:
  const Task& task_;
  const std::vector<double>& price_;
  const bool has_excerpts_ = task_.source.has_excerpts() && task_.source.full();
  Excerpt excerpt_;
};

}  // namespace warmlap
