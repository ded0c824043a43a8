#include "plan/solve.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "plan/job.hpp"
#include "prices/seed.hpp"

namespace warmlap {
namespace {

// Under a limit, a problem is turned when one side is this many times the other, and this long.
constexpr Index kLopsided = 2;
constexpr Index kLongPlainSide = 176;

void negate(std::vector<double>& duals) {
  for (double& dual : duals) dual = 0 - dual;
}

// Without an exit, the rows must be the smaller side. With one they need only not be far more than
// the columns, or they would all fight over a few. Otherwise follow the order in memory.
bool should_transpose(const Costs& costs, const Options& options) {
  const bool has_an_order = !std::holds_alternative<MetricCosts>(costs.form);
  if (costs.rows != costs.cols && (options.cost_limit == kInfinity || !has_an_order)) {
    return costs.rows > costs.cols;
  }
  const auto [fewer, more] = std::minmax(costs.rows, costs.cols);
  if (more / kLopsided > fewer && more > kLongPlainSide) return costs.rows > costs.cols;
  const auto* dense = std::get_if<DenseCosts>(&costs.form);
  return dense && std::abs(dense->row_stride) < std::abs(dense->col_stride);
}

// Brings the caller's duals into the engine's terms.
void orient(Seed& seed, bool transposed, bool maximize) {
  if (transposed) seed.u.swap(seed.v);
  if (maximize) negate(seed.u), negate(seed.v);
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
  const auto source = open_rows(costs, transposed, options.maximize ? -1 : 1);
  orient(options.seed, transposed, options.maximize);
  if (options.seed && !has_known_dual(options.seed)) {
    solution.stats.fallback = Fallback::kInvalidSeed;
    options.seed = {};
  }
  const Task task{*source,          options.cost_limit, options.forbid_nan, options.threads,
                  options.may_copy, interrupt,          solution.stats};
  Job job(task, options.seed, options.method);
  job.partial = options.partial;
  try {
    static_cast<Answer&>(solution) = solve(job);
    if (task.has_exit()) drop_pairs_at_limit(task.limit, solution);
    solution.total = total_cost(solution);
  } catch (const InvalidCost&) {
    solution.status = Status::kInvalidCost;
  } catch (Infeasible& blocked) {
    solution.status = Status::kInfeasible;
    solution.blocked_rows = std::move(blocked.rows);
    solution.blocked_cols = std::move(blocked.cols);
  }
  if (options.maximize) solution.total = 0 - solution.total, negate(solution.u), negate(solution.v);
  if (transposed) solution.transpose(), solution.blocked_rows.swap(solution.blocked_cols);
  return solution;
}

}  // namespace warmlap
