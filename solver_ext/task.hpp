// One solve as every stage sees it: oriented, minimising, and with somewhere to count its work.
#pragma once

#include <vector>

#include "interrupt.hpp"
#include "problem.hpp"
#include "sources/row_source.hpp"

namespace warmlap {

// These end a solve from wherever they are found.
struct InvalidCost {};
struct Infeasible {
  std::vector<Index> rows;
  std::vector<Index> cols;
};
struct Overflow {};

// Past this, sums of doubles could overflow and pass for forbidden pairs.
inline constexpr double kLargestSafeNumber = 1e285;

struct Task {
  RowSource& source;  // Has no more rows than columns, unless there is a limit.
  double limit;
  bool forbid_nan;
  int threads;
  Interrupt& interrupt;
  Stats& stats;

  bool has_exit() const { return limit < kInfinity; }
  bool may_spare_columns() const { return has_exit() || source.rows < source.cols; }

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
