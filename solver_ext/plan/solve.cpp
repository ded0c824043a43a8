// The first choice: which kind of problem this is.
#include "plan/solve.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/buckets.hpp"
#include "core/total.hpp"
#include "plan/arrangement.hpp"
#include "plan/bottleneck.hpp"
#include "plan/kinds.hpp"
#include "plan/merging.hpp"
#include "plan/ranking.hpp"
#include "plan/unsound.hpp"
#include "prices/seed.hpp"

namespace warmlap {
namespace {

constexpr Step<Request> kKinds[] = {
    {"bottleneck", wants_the_bottleneck, lower_the_cutoff},
    // This leaves sparse costs, with no cutoff.
    {"gather", has_few_pairs_within_the_cutoff, gather_pairs},
    // If a pair is beyond the cutoff or would be made twice, this leaves at most a seed.
    {"roads", is_on_roads, solve_on_roads},
    {"gather", has_few_pairs_after_roads, gather_pairs},
    // Likewise, if a pair is beyond the cutoff.
    {"uncut", has_a_wide_cutoff, solve_without_the_cutoff},
    // These two have plans of their own, in plan.cpp and with_capacities.cpp.
    {nullptr, is_one_to_one, solve_one_to_one},
    {nullptr, always, solve_with_capacities},
};

Outcome solve_as_it_is(Request& request) {
  follow(kKinds, request, request.solution.stats);
  return Outcome::kSolved;
}

Outcome solve_in_any_order(Request& request);

template <class Change, Outcome (*solve_changed)(Request&)>
Outcome solve_after(Request& request) {
  const Change change(request);
  try {
    solve_changed(request);
  } catch (Shortage& shortage) {
    change.put_back(shortage);
    throw;
  }
  change.put_back(request.solution);
  if (auto& bottleneck = request.solution.bottleneck) {
    Shortage proof{std::move(bottleneck->shut_in), {}};
    change.put_back(proof);
    bottleneck->shut_in = std::move(proof.rows);
  }
  return Outcome::kSolved;
}

// Points and boxes may be changed first, and the answer changed back.
constexpr Step<Request> kChanges[] = {
    {"merge", has_repeated_points, solve_after<Merging, solve_in_any_order>},
    {"tree", suits_a_tree, solve_after<Arrangement, solve_as_it_is>},
    {nullptr, always, solve_as_it_is},
};

Outcome solve_in_any_order(Request& request) {
  follow(kChanges, request, request.solution.stats);
  return Outcome::kSolved;
}

constexpr Step<Request> kAfterwards[] = {{"murty", wants_runners_up, add_runners_up}};

void sort_by_row_and_column(std::vector<Pair>& pairs, Index rows) {
  std::vector<Pair> sorted;
  sorted.reserve(pairs.size());
  const Buckets by_row(rows, Index(pairs.size()), [&](Index k) { return pairs[k].row; });
  for (Index row = 0; row < rows; ++row) {
    const std::size_t first = sorted.size();
    for (const Index k : by_row[row]) sorted.push_back(pairs[k]);
    std::sort(sorted.begin() + first, sorted.end(),
              [](const Pair& a, const Pair& b) { return a.col < b.col; });
  }
  pairs.swap(sorted);
}

void negate(std::vector<double>& duals) {
  for (double& dual : duals) dual = 0 - dual;
}

void negate(Solution& solution) {
  solution.total = 0 - solution.total, negate(solution.u), negate(solution.v);
  if (solution.bottleneck) solution.bottleneck->cost *= -1;
  for (RunnerUp& each : solution.runners_up) each.total = 0 - each.total;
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

double total_cost(const Solution& solution) {
  if (!solution.pairs) return total_of(solution.col_of_row, solution.pair_cost);
  Total total;
  for (const Pair& pair : *solution.pairs) total.add(pair.cost);
  return total.value();
}

}  // namespace

Solution solve(const Costs& costs, Options options, Interrupt& interrupt) {
  if (options.forbid_nan && std::holds_alternative<MetricCosts>(costs.form)) {
    const auto solve_the_rest = [&](const Costs& rest, Options its) {
      return solve(rest, std::move(its), interrupt);
    };
    if (auto solved = solve_without_the_unsound(costs, options, solve_the_rest))
      return std::move(*solved);
  }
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
  const double cutoff = options.cutoff;
  try {
    solve_in_any_order(request);
    if (solution.pairs) sort_by_row_and_column(*solution.pairs, costs.rows);
    solution.total = total_cost(solution);
    // The steps may have changed both.
    request.costs = costs, options.cutoff = cutoff;
    follow(kAfterwards, request, solution.stats);
  } catch (const InvalidCost&) {
    solution.status = Status::kInvalidCost;
  } catch (Shortage& shortage) {
    solution.status = Status::kInfeasible;
    solution.shortage = std::move(shortage);
  }
  if (options.maximize) negate(solution);
  return solution;
}

}  // namespace warmlap
