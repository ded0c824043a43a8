#include "plan/at_once.hpp"

#include "exact/plain.hpp"
#include "exact/rounding.hpp"
#include "sources/dense.hpp"

namespace warmlap {
namespace {

// With a longer side, setting out is a small part of the time.
constexpr Index kLongest = 160;
// A problem that needs more searching than this goes the way that lets other threads run.
constexpr int kMostAsks = 4;

}  // namespace

const Matching* solve_at_once(const Costs& costs, double limit) try {
  const DenseCosts& dense = std::get<DenseCosts>(costs.form);
  const auto [shorter, longer] = std::minmax(costs.rows, costs.cols);
  if (dense.is_float32 || dense.col_stride != 1 || shorter == 0 || longer > kLongest)
    return nullptr;
  thread_local Matching kept(0, 0);
  Matching& matching = kept;
  matching.reset(costs.rows, costs.cols);
  ContiguousRows source(costs.rows, costs.cols, 1, static_cast<const double*>(dense.data),
                        dense.row_stride);
  Interrupt interrupt([asks = 0]() mutable { return ++asks > kMostAsks; });
  Stats stats;
  const Task task{source, limit, true, 1, false, interrupt, stats};
  PlainRows rows(task, matching);
  solve_plain(task, rows, {}, matching);
  if (stats.augmentations && rounding_may_have_decided(matching, rows.minima)) return nullptr;
  for (Index row = 0; row < costs.rows; ++row) {
    if (matching.pair_cost[row] >= limit) matching.release(row);
  }
  return &matching;
} catch (const InvalidCost&) {
  return nullptr;
} catch (const Overflow&) {
  return nullptr;
} catch (const Interrupted&) {
  return nullptr;
}

}  // namespace warmlap
