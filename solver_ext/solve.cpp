#include "solve.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "exact.hpp"
#include "methods.hpp"
#include "rounding.hpp"
#include "seed.hpp"
#include "stopwatch.hpp"

namespace warmlap {
namespace {

// Up to this many entries, reading whole rows from the cache beats keeping lists.
constexpr std::int64_t kLargestPlainProblem = 176 * 176;
// Under a limit, a problem is turned when one side is this many times the other, and this long.
constexpr Index kLopsided = 2;
constexpr Index kLongPlainSide = 176;

// Without an exit, the rows must be the smaller side. With one they need only not be far more than
// the columns, or they would all fight over a few. Otherwise follow the order in memory.
bool should_transpose(const Costs& costs, const Options& options) {
  if (costs.rows != costs.cols && options.cost_limit == kInfinity) return costs.rows > costs.cols;
  const auto [fewer, more] = std::minmax(costs.rows, costs.cols);
  if (more / kLopsided > fewer && more > kLongPlainSide) return costs.rows > costs.cols;
  const auto* dense = std::get_if<DenseCosts>(&costs.form);
  return dense && std::abs(dense->row_stride) < std::abs(dense->col_stride);
}

bool is_plain(const RowSource& source, Method method) {
  if (source.is_sparse() || method == Method::kLists) return false;
  return method == Method::kPlain ||
         std::int64_t{source.rows} * source.cols <= kLargestPlainProblem;
}

// With the top at zero, the duals add up to the total.
void put_top_at_zero(Matching& matching) {
  for (double& price : matching.price) price -= matching.top;
  matching.top = 0;
}

// Returns false if the answer cannot be trusted.
bool solve_in_doubles(const Task& task, const Options& options, Matching& matching,
                      Solution& solution) {
  try {
    const std::vector<double> row_minima = is_plain(task.source, options.method)
                                               ? solve_plain(task, matching, options.seed)
                                               : solve_by_lists(task, matching, options.seed);
    if (top_dwarfs_the_duals(matching)) {
      put_top_at_zero(matching);
      matching.release_all();
      polish_by_lists(task, matching);
    }
    if (rounding_may_have_decided(matching, row_minima)) return false;
  } catch (const Overflow&) {
    return false;
  } catch (const Infeasible&) {
    const auto is_safe = [](double price) { return std::abs(price) < kLargestSafeNumber; };
    if (!std::all_of(matching.price.begin(), matching.price.end(), is_safe)) return false;
    throw;
  }

  put_top_at_zero(matching);
  solution.u.resize(matching.rows());
  for (Index row = 0; row < matching.rows(); ++row) {
    const Index col = matching.col_of_row[row];
    solution.u[row] = col < 0 ? task.limit : matching.pair_cost[row] - matching.price[col];
  }
  solution.v = std::move(matching.price);
  solution.col_of_row = std::move(matching.col_of_row);
  solution.row_of_col = std::move(matching.row_of_col);
  solution.pair_cost = std::move(matching.pair_cost);
  return true;
}

// A limit so high that one more pair is worth any rearrangement of the others.
double limit_for_most_pairs(const Task& task) {
  double lowest = kInfinity, highest = -kInfinity;
  std::vector<double> buffer;
  task.source.for_each_row(0, task.source.rows, buffer, [&](Index, const Row& row) {
    for_each_allowed(row, [&](Index, double cost) {
      lowest = std::min(lowest, cost);
      highest = std::max(highest, cost);
    });
    task.interrupt.poll(row.size);
  });
  if (lowest >= highest)
    return lowest == kInfinity ? 0 : highest + std::max(1.0, std::abs(highest));
  return highest + (highest - lowest) * (task.source.rows + 1);
}

void solve_task(const Task& task, const Options& options, Solution& solution) {
  Matching matching(task.source.rows, task.source.cols);
  try {
    if (solve_in_doubles(task, options, matching, solution)) return;
  } catch (const Infeasible&) {
    if (!options.partial) throw;
    Task with_exit = task;
    with_exit.limit = limit_for_most_pairs(task);
    matching = Matching(task.source.rows, task.source.cols);
    if (std::abs(with_exit.limit) < kLargestSafeNumber &&
        solve_in_doubles(with_exit, options, matching, solution)) {
      return;
    }
  }
  Stopwatch watch(task.stats.augment_seconds);
  solve_exactly(task, options.partial, matching, solution);
}

// A pair exactly at the limit gains nothing, and the contract says that it is not made.
void drop_pairs_at_limit(double limit, Solution& solution) {
  for (std::size_t row = 0; row < solution.col_of_row.size(); ++row) {
    Index& col = solution.col_of_row[row];
    if (col >= 0 && solution.pair_cost[row] >= limit) {
      solution.row_of_col[col] = kFree;
      col = kExited;
    }
  }
}

// Compensated, so that costs which cancel leave the small ones standing.
double total_cost(const Solution& solution) {
  double total = 0, lost = 0;
  for (std::size_t row = 0; row < solution.col_of_row.size(); ++row) {
    if (solution.col_of_row[row] < 0) continue;
    const double cost = solution.pair_cost[row], sum = total + cost;
    lost += std::abs(total) >= std::abs(cost) ? (total - sum) + cost : (cost - sum) + total;
    total = sum;
  }
  return std::isfinite(total) ? total + lost : total;
}

void negate(Solution& solution) {
  solution.total = 0 - solution.total;
  for (double& dual : solution.u) dual = 0 - dual;
  for (double& dual : solution.v) dual = 0 - dual;
}

void transpose(Solution& solution) {
  std::swap(solution.col_of_row, solution.row_of_col);
  std::swap(solution.u, solution.v);
  std::swap(solution.blocked_rows, solution.blocked_cols);
}

}  // namespace

Solution solve(const Costs& costs, Options options, Interrupt& interrupt) {
  Solution solution;
  if (costs.rows == 0 || costs.cols == 0) {
    solution.col_of_row.assign(costs.rows, kFree);
    solution.row_of_col.assign(costs.cols, kFree);
    solution.u.resize(costs.rows);
    solution.v.resize(costs.cols);
    return solution;
  }
  const bool transposed = should_transpose(costs, options);
  if (transposed) std::swap(options.seed.u, options.seed.v);
  const auto source = open_rows(costs, transposed, options.maximize ? -1 : 1);
  if (options.seed && !has_known_dual(options.seed, *source)) {
    solution.stats.fallback = Fallback::kInvalidSeed;
    options.seed = {};
  }
  const Task task{*source,         options.cost_limit, options.forbid_nan,
                  options.threads, interrupt,          solution.stats};
  try {
    solve_task(task, options, solution);
    if (task.has_exit()) drop_pairs_at_limit(task.limit, solution);
    solution.total = total_cost(solution);
  } catch (const InvalidCost&) {
    solution.status = Status::kInvalidCost;
  } catch (Infeasible& blocked) {
    solution.status = Status::kInfeasible;
    solution.blocked_rows = std::move(blocked.rows);
    solution.blocked_cols = std::move(blocked.cols);
  }
  if (options.maximize) negate(solution);
  if (transposed) transpose(solution);
  return solution;
}

}  // namespace warmlap
