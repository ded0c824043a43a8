#include "plan/ranking.hpp"

#include <algorithm>
#include <utility>

#include "core/stopwatch.hpp"
#include "exact/murty.hpp"

namespace warmlap {
namespace {

// With the rows as the side to fill, each pair's cost, and the top at zero.
Answer as_murty_takes_it(const Solution& solution, bool is_turned, double limit) {
  Answer best = solution;
  best.pair_cost.resize(best.col_of_row.size());
  if (solution.pairs) {
    for (const Pair& pair : *solution.pairs) best.pair_cost[pair.row] = pair.cost;
  }
  if (is_turned) best.transpose();
  double top = *std::max_element(best.v.begin(), best.v.end());
  // Where no column is spare, the exit is at the top if a row has taken it.
  const auto has_no_partner = [](Index partner) { return partner < 0; };
  const auto exited = std::find_if(best.col_of_row.begin(), best.col_of_row.end(), has_no_partner);
  if (exited != best.col_of_row.end()) top = limit - best.u[exited - best.col_of_row.begin()];
  for (double& price : best.v) price -= top;
  return best;
}

}  // namespace

bool wants_runners_up(Request& request) { return request.options.k_best > 1; }

Outcome add_runners_up(Request& request) {
  Solution& solution = request.solution;
  Stopwatch watch(solution.stats.augment_seconds);
  const Index rows = request.costs.rows;
  const Opened opened(request, rows > request.costs.cols);
  const Answer best = as_murty_takes_it(solution, opened.transposed, opened.task.limit);
  solution.runners_up = runners_up(opened.task, best, request.options.k_best - 1);
  for (RunnerUp& each : solution.runners_up) {
    if (opened.transposed) each.col_of_row = partners_of(each.col_of_row, rows);
  }
  return Outcome::kSolved;
}

}  // namespace warmlap
