#include "plan/at_once.hpp"

#include "core/total.hpp"
#include "exact/plain.hpp"
#include "exact/rounding.hpp"

namespace warmlap {
namespace {

// With a longer side, setting out is a small part of the time. A limit makes the searches short.
constexpr Index kLongest = 40, kLongestUnderALimit = 160;
// A problem that needs more searching than this goes the way that lets other threads run.
constexpr int kMostAsks = 4;

}  // namespace

std::optional<Partners> solve_at_once(const Costs& costs, double sign, double limit,
                                      bool forbid_nan) try {
  const auto [shorter, longer] = std::minmax(costs.rows, costs.cols);
  const bool has_exit = limit < kInfinity, is_turned = !has_exit && costs.rows > costs.cols;
  if (std::get<DenseCosts>(costs.form).col_stride != 1 || shorter == 0 ||
      longer > (has_exit ? kLongestUnderALimit : kLongest))
    return {};
  const std::unique_ptr<RowSource> source = open_rows(costs, is_turned, sign);
  thread_local Matching kept(0, 0);
  Matching& matching = kept;
  matching.reset(source->rows, source->cols);
  Interrupt interrupt([asks = 0]() mutable { return ++asks > kMostAsks; });
  Stats stats;
  const Task task{*source, limit, forbid_nan, 1, false, interrupt, stats};
  PlainRows rows(task, matching);
  solve_plain(task, rows, {}, matching);
  if (stats.augmentations && rounding_may_have_decided(matching, rows.minima)) return {};
  for (Index row = 0; row < matching.rows(); ++row) {
    if (matching.pair_cost[row] >= limit) matching.release(row);
  }
  const double total = sign * total_of(matching.col_of_row, matching.pair_cost);
  if (is_turned) return Partners{total, matching.row_of_col, matching.col_of_row};
  return Partners{total, matching.col_of_row, matching.row_of_col};
} catch (const InvalidCost&) {
  return {};
} catch (const Infeasible&) {
  return {};
} catch (const Overflow&) {
  return {};
} catch (const Interrupted&) {
  return {};
}

}  // namespace warmlap
