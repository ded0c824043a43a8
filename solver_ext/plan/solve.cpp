// The first choice: which kind of problem this is.
#include "plan/solve.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "plan/kinds.hpp"
#include "prices/seed.hpp"

namespace warmlap {
namespace {

constexpr Step<Request> kKinds[] = {
    // This leaves sparse costs, with no cutoff.
    {"gather", has_few_pairs_within_the_cutoff, gather_pairs},
    // If a pair is beyond the cutoff or would be made twice, this leaves only its duals as a seed.
    {"roads", is_on_roads, solve_on_roads},
    {"gather", has_few_pairs_after_roads, gather_pairs},
    // These two have plans of their own, in plan.cpp and with_capacities.cpp.
    {nullptr, is_one_to_one, solve_one_to_one},
    {nullptr, always, solve_with_capacities},
};

void negate(std::vector<double>& duals) {
  for (double& dual : duals) dual = 0 - dual;
}

// Leaves each side one capacity for each member, or both sides none if all are 1.
void spell_out(Capacities& capacities, const Costs& costs) {
  const auto is_plain = [](const std::vector<Count>& side) {
    return std::all_of(side.begin(), side.end(), [](Count each) { return each == 1; });
  };
  if (is_plain(capacities.rows) && is_plain(capacities.cols)) return void(capacities = {});
  const auto spell = [](std::vector<Count>& side, Index size) {
    side.resize(size, side.empty() ? 1 : Count{side[0]});
  };
  spell(capacities.rows, costs.rows), spell(capacities.cols, costs.cols);
}

// Compensated, so that costs which cancel leave the small ones standing.
double total_cost(const Solution& solution) {
  double total = 0, lost = 0;
  const auto add = [&](double cost) {
    const double sum = total + cost;
    lost += std::abs(total) >= std::abs(cost) ? (total - sum) + cost : (cost - sum) + total;
    total = sum;
  };
  if (solution.pairs) {
    for (const Pair& pair : *solution.pairs) add(pair.cost);
  }
  for (std::size_t row = 0; row < solution.pair_cost.size(); ++row) {
    if (solution.col_of_row[row] >= 0) add(solution.pair_cost[row]);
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
  spell_out(options.capacities, costs);
  if (options.maximize) negate(options.seed.u), negate(options.seed.v);
  if (options.seed && !has_known_dual(options.seed)) {
    solution.stats.fallback = Fallback::kInvalidSeed;
    options.seed = {};
  }
  Request request{costs, options, interrupt, solution, {}};
  try {
    follow(kKinds, request, solution.stats);
    solution.total = total_cost(solution);
  } catch (const InvalidCost&) {
    solution.status = Status::kInvalidCost;
  } catch (Shortage& shortage) {
    solution.status = Status::kInfeasible;
    solution.shortage = std::move(shortage);
  }
  if (options.maximize) solution.total = 0 - solution.total, negate(solution.u), negate(solution.v);
  return solution;
}

}  // namespace warmlap
