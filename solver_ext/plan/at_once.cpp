#include "plan/at_once.hpp"

#include "core/total.hpp"
#include "exact/plain.hpp"
#include "exact/rounding.hpp"
#include "plan/tuning.hpp"

namespace warmlap {

std::optional<Partners> solve_at_once(const Costs& costs, double sign, double limit,
                                      bool forbid_nan) try {
  const auto [shorter, longer] = std::minmax(costs.rows, costs.cols);
  const bool has_limit = limit < kInfinity, is_tall = !has_limit && costs.rows > costs.cols;
  if (costs.dense()->col_stride != 1 || shorter == 0 ||
      (has_limit ? longer > kLongestAtOnceUnderALimit
                 : double(shorter) * longer > kLongestAtOnce * kLongestAtOnce))
    return {};
  Interrupt interrupt([asks = 0]() mutable { return ++asks > kMostAsksAtOnce; });
  const std::unique_ptr<RowSource> source = open_rows(costs, is_tall, sign, kInfinity, interrupt);
  thread_local Matching kept(0, 0);
  Matching& matching = kept;
  matching.reset(source->rows, source->cols);
  Stats stats;
  const Task task{*source, limit, forbid_nan, 1, interrupt, stats};
  PlainRows rows(task, matching);
  solve_plain(task, rows, {}, matching);
  if (stats.augmentations && rounding_may_have_decided(matching, rows.minima)) return {};
  Total total;
  for (Index row = 0; row < matching.rows(); ++row) {
    if (matching.pair_cost[row] >= limit) matching.release(row);
    if (matching.col_of_row[row] >= 0) total.add(sign * matching.pair_cost[row]);
  }
  if (is_tall) return Partners{total.value(), matching.row_of_col, matching.col_of_row};
  return Partners{total.value(), matching.col_of_row, matching.row_of_col};
} catch (const InvalidCost&) {
  return {};
} catch (const HallViolator&) {
  return {};
} catch (const Overflow&) {
  return {};
} catch (const Interrupted&) {
  return {};
}

}  // namespace warmlap
