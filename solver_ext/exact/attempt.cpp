#include "exact/attempt.hpp"

#include "exact/finish.hpp"

namespace warmlap {
namespace {

// Solves once more from the same prices, moved to where doubles have the most digits.
void polish(const Task& task, Matching& matching) {
  task.stats.steps.push_back("polish");
  matching.put_top_at_zero();
  Candidates lists(task, matching);
  Finish finish(task, lists, matching);
  finish.scan(matching.price);
  finish.keep_tight_pairs();
  finish.augment(kInfinity);
}

}  // namespace

Solution solution_of(const Matching& matching, double limit) {
  Solution solution{Vector<Pair>(std::min(matching.rows(), matching.cols())),
                    Vector<double>(matching.rows()), matching.price};
  const double top = matching.top;
  for (double& dual : solution.v) dual -= top;
  Pair* next = solution.pairs.data();
  for (Index row = 0; row < matching.rows(); ++row) {
    const Index col = matching.col_of_row[row];
    const double cost = matching.pair_cost[row];
    solution.u[row] = col < 0 ? limit : cost - solution.v[col];
    if (col >= 0) next->row = row, next->col = col, next++->cost = cost;
  }
  solution.pairs.resize(next - solution.pairs.data());
  return solution;
}

Attempt judge(const Task& task, Matching& matching, Vector<double> row_minima,
              Suspicion suspicion) {
  // A square has no spare column to hold its top down, so all of its prices may have sunk below it.
  const double top = matching.top;
  if (!task.may_spare_columns()) matching.top = std::min(top, highest_of(matching.price));
  fall_dwarfs_the_duals(matching) ? polish(task, matching) : void(matching.top = top);
  const bool is_rounded = rounding_may_have_decided(matching, row_minima, suspicion);
  return {is_rounded ? Attempt::Trust::kRounded : Attempt::Trust::kStands,
          solution_of(matching, task.limit), std::move(row_minima)};
}

}  // namespace warmlap
