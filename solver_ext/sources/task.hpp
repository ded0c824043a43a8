// One solve as every stage sees it: oriented, minimising, and with somewhere to count its work.
#pragma once

#include <cmath>
#include <vector>

#include "core/interrupt.hpp"
#include "core/problem.hpp"
#include "sources/row_source.hpp"

namespace warmlap {

// These end a solve from wherever they are found.
struct InvalidCost {};
struct Infeasible {
  std::vector<Index> rows;
  std::vector<Index> cols;
};
struct Overflow {};

// A solve in doubles stops at a path or a price of this size. A few of them still add up.
inline constexpr double kOverflowing = 0x1p1016;
// A guess may be no larger than this, which leaves room for sums over whole sides.
inline constexpr double kLargestSafeNumber = 1e285;

struct Task {
  RowSource& source;  // Has no more rows than columns, unless there is a limit.
  double limit;
  bool forbid_nan;
  int threads;
  bool may_copy;
  Interrupt& interrupt;
  Stats& stats;

  bool has_exit() const { return limit < kInfinity; }
  bool may_spare_columns() const { return has_exit() || source.rows < source.cols; }

  // The same solve, on other costs or under another limit.
  Task on(RowSource& other, double other_limit = kInfinity) const {
    return {other, other_limit, forbid_nan, threads, may_copy, interrupt, stats};
  }

  // Throws Interrupted.
  void count_read(std::int64_t entries) const {
    stats.entries_read += entries;
    interrupt.poll(entries);
  }

  // The same, for a source that may have searched for it.
  void count_read(const Row& row) const {
    count_read(row.size);
    interrupt.poll(kLanes + source.hidden_work());
  }

  // Throws for minus infinity, and for NaN unless that forbids a pair.
  void check(const Row& row, RowSummary summary) const {
    if (summary.lowest_cost == -kInfinity) throw InvalidCost{};
    if (!summary.may_have_nan || forbid_nan) return;
    for (Index k = 0; k < row.size; ++k) {
      if (std::isnan(cost_at(row, k))) throw InvalidCost{};
    }
  }
};

}  // namespace warmlap
