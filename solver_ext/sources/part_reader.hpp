#pragma once

#include "sources/task.hpp"

namespace warmlap {

// Reads as little of a row as will answer a query, which for most sources is all of it. The source
// is told these prices, so lists that were made at others must be scanned again.
class PartReader {
 public:
  PartReader(const Task& task, const Vector<double>& price) : task_(task), price_(price) {
    if (is_searchable_) task.source.note_prices(price, task.interrupt);
  }

  Row read(Index index, const Query& query) {
    search_.query = query;
    const Row row = is_searchable_ ? task_.source.search(index, price_, search_)
                                   : task_.source.row(index, search_.costs);
    task_.count_read(is_searchable_ ? search_.entries_read : row.size);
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
    if (is_searchable_) {
      for (Index index = 0; index < task_.source.rows; ++index)
        visit(index, read(index, {reach_of(index)}));
      return;
    }
    task_.source.for_each_row(0, task_.source.rows, search_.costs,
                              [&](Index index, const Row& row) {
                                task_.count_read(row.size);
                                visit(index, row);
                              });
  }

  // Of the last row read.
  double floor() const { return is_searchable_ ? search_.floor : kInfinity; }

 private:
  const Task& task_;
  const Vector<double>& price_;
  const bool is_searchable_ = task_.source.is_searchable() && task_.source.full();
  Search search_;
};

}  // namespace warmlap
