// One problem as the methods see it: as rows, and with somewhere to count their work.
#pragma once

#include <cmath>

#include "core/context.hpp"
#include "core/problem.hpp"
#include "sources/row_source.hpp"

namespace warmlap {

struct Overflow {};

// A solve in doubles stops at a path or a price of this size. A few of them still add up.
inline constexpr double kOverflowing = 0x1p1016;
// A guess may be no larger than this, which leaves room for sums over whole sides.
inline constexpr double kLargestSafeNumber = 1e285;

// Sums that tie in theory may differ by this many roundings. Chasing that would never end.
inline constexpr double kForgivenRoundings = 4;
// All pairs together forgive less than this, so that whole numbers stay exact.
inline constexpr double kMostForgiven = 0.25;

struct Task {
  RowSource& source;
  double limit;
  bool forbid_nan;
  int threads;
  Interrupt& interrupt;
  Stats& stats;

  bool has_limit() const { return limit < kInfinity; }
  bool may_spare_columns() const { return has_limit() || source.rows < source.cols; }

  // The same solve, on other costs or under another limit.
  Task on(RowSource& other, double other_limit = kInfinity) const {
    return {other, other_limit, forbid_nan, threads, interrupt, stats};
  }

  // Throws Interrupted and OverBudget.
  void count_read(std::int64_t entries) const {
    stats.entries_read += entries;
    interrupt.poll(entries);
  }

  // The same, for a source that may have had to compute it.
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

// A problem's costs as rows, with those beyond a cutoff forbidden.
class Opened {
 public:
  Opened(const Problem& problem, const Context& context, bool transposed, double cutoff)
      : source_(open_rows(problem.costs, transposed, problem.sign,
                          // These save work by stopping at the limit as well.
                          problem.costs.routes() || problem.costs.expression()
                              ? std::min(cutoff, problem.cost_limit)
                              : cutoff,
                          context.interrupt)),
        task{*source_,          problem.cost_limit, problem.forbid_nan, context.settings.threads,
             context.interrupt, context.stats} {}

  Opened(const Problem& problem, const Context& context, bool transposed = false)
      : Opened(problem, context, transposed, problem.cutoff) {}

 private:
  const std::unique_ptr<RowSource> source_;

 public:
  const Task task;
};

}  // namespace warmlap
