// The state of a solve: prices, and the pairs made so far.
#pragma once

#include <algorithm>
#include <utility>

#include "core/types.hpp"

namespace warmlap {

struct Matching {
  Matching(Index rows, Index cols)
      : price(cols), row_of_col(cols, kFree), col_of_row(rows, kFree), pair_cost(rows) {}

  // As new, in the same memory.
  void reset(Index rows, Index cols) {
    price.assign(cols, 0), row_of_col.assign(cols, kFree);
    col_of_row.assign(rows, kFree), pair_cost.assign(rows, 0);
    top = 0, highest_start = 0;
  }

  Index rows() const { return Index(col_of_row.size()); }
  Index cols() const { return Index(row_of_col.size()); }

  void pair(Index row, Index col, double cost) {
    col_of_row[row] = col;
    row_of_col[col] = row;
    pair_cost[row] = cost;
  }

  void release(Index row) {
    if (col_of_row[row] >= 0) row_of_col[col_of_row[row]] = kFree;
    col_of_row[row] = kFree;
  }

  void release_all() {
    std::fill(row_of_col.begin(), row_of_col.end(), kFree);
    std::fill(col_of_row.begin(), col_of_row.end(), kFree);
  }

  Vector<Index> free_rows() const {
    Vector<Index> found;
    for (Index row = 0; row < rows(); ++row) {
      if (col_of_row[row] == kFree) found.push_back(row);
    }
    return found;
  }

  // Of the rows, with those at the dummy column.
  double matched_share() const {
    return 1 - double(std::count(col_of_row.begin(), col_of_row.end(), kFree)) / rows();
  }

  // An auction or a seed can strand a spare column below the top.
  double lowest_spare_price() const {
    double lowest = top;
    for (Index col = 0; col < cols(); ++col) {
      if (row_of_col[col] == kFree) lowest = std::min(lowest, price[col]);
    }
    return lowest;
  }

  // Raising a stranded price would break the floors, so the top comes down instead. The rows that
  // this affects are released. They leave columns at the top, and matching them again may fill
  // stranded columns, but strands no other. Returns whether the top moved.
  bool lower_top_to(double level) {
    if (!(level < top)) return false;
    top = level;
    for (Index row = 0; row < rows(); ++row) {
      if (col_of_row[row] < 0 || top < price[col_of_row[row]]) release(row);
    }
    for (Index col = 0; col < cols(); ++col) price[col] = std::min(price[col], top);
    return true;
  }

  void put_top_at_zero() {
    for (double& each : price) each = each - top;
    top = 0;
  }

  Vector<double> price;
  double top = 0;
  double highest_start = 0;  // With no column to spare, a guessed price may lie above the top.
  Vector<Index> row_of_col;
  Vector<Index> col_of_row;
  Vector<double> pair_cost;  // By row.
};

}  // namespace warmlap
