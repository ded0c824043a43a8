#include "lists/tighten.hpp"

#include "core/stopwatch.hpp"

namespace warmlap {
namespace {

struct OneToOne {
  // None for a row that is free.
  std::optional<Payment> payment(Index row) const {
    const Index col = matching.col_of_row[row];
    if (col == kFree) return {};
    const double cost = col < 0 ? limit : matching.pair_cost[row], own = col < 0 ? top : price[col];
    return Payment{cost - own, std::abs(cost) + std::abs(own), col < 0};
  }

  // Calls visit(col, cost). Returns whether it had to read the row.
  template <class Visit>
  bool for_each_other_below(Index row, double threshold, Visit visit) {
    const auto each = [&](Index col, double cost, double) { visit(col, cost); };
    if (!(lists[row].floor < threshold))
      return lists.for_candidates_below(row, threshold, each), false;
    return lists.for_columns_below(row, threshold, threshold, each), true;
  }

  template <class Visit>
  void for_each_holder(Index col, Visit visit) const {
    if (matching.row_of_col[col] != kFree) visit(matching.row_of_col[col]);
  }

  double lowest_spare_price() const {
    return task.may_spare_columns() ? matching.lowest_spare_price() : top;
  }

  const Task& task;
  Candidates& lists;
  Matching& matching;
  Vector<double>& price = matching.price;
  double& top = matching.top;
  const double limit = task.limit;
};

}  // namespace

bool tighten(const Task& task, Candidates& lists, Matching& matching) {
  Stopwatch watch(task.stats.augment_seconds);
  OneToOne holdings{task, lists, matching};
  return Tightening(task, holdings, kForgivenRoundings).run();
}

}  // namespace warmlap
