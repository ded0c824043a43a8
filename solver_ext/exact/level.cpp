#include "exact/level.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

#include "core/stopwatch.hpp"
#include "exact/rounding.hpp"

namespace warmlap {
namespace {

// Per row. Optimal pairs take about two reads, and others would take for ever.
constexpr std::int64_t kMostReads = 6;
constexpr std::int64_t kMostVisits = 32;

class Leveller {
 public:
  Leveller(const Task& task, Candidates& lists, Matching& matching)
      : task_(task), lists_(lists), matching_(matching), is_waiting_(matching.rows()) {}

  bool run() {
    for (Index row = 0; row < matching_.rows(); ++row) wake(row);
    std::int64_t visits_left = kMostVisits * matching_.rows();
    while (!waiting_.empty()) {
      if (--visits_left < 0 || reads_ > kMostReads * matching_.rows()) return false;
      const Index row = waiting_.front();
      waiting_.pop_front();
      is_waiting_[row] = false;
      visit(row);
      if (waiting_.empty() && task_.may_spare_columns()) lower_top();
    }
    return true;
  }

 private:
  void wake(Index row) {
    if (row == kFree || matching_.col_of_row[row] == kFree) return;
    if (!std::exchange(is_waiting_[row], true)) waiting_.push_back(row);
  }

  void visit(Index row) {
    const Index own = matching_.col_of_row[row];
    const double own_cost = own < 0 ? task_.limit : matching_.pair_cost[row];
    const double own_price = own < 0 ? matching_.top : matching_.price[own];
    const double paid = own_cost - own_price, size = std::abs(own_cost) + std::abs(own_price);
    const auto tempts = [&](double cost, double price) {
      return cost - price < paid - rounding(std::max(size, std::abs(cost) + std::abs(price)));
    };
    const auto lower = [&](Index col, double cost, double) {
      if (!tempts(cost, matching_.price[col])) return;
      matching_.price[col] = cost - paid;
      wake(matching_.row_of_col[col]);
    };
    if (const double threshold = paid - rounding(size); lists_[row].floor < threshold) {
      ++reads_;
      lists_.for_columns_below(row, threshold, threshold, lower);
    } else {
      task_.interrupt.poll(kLanes);
      lists_.for_candidates_below(row, threshold, lower);
    }
    if (tempts(task_.limit, matching_.top)) exit_price_ = std::min(exit_price_, task_.limit - paid);
  }

  // The spare columns and the exit are all priced at the top, so they fall together.
  void lower_top() {
    const double top = std::min(matching_.lowest_spare_price(), exit_price_);
    if (!(top < matching_.top)) return;
    matching_.top = top;
    for (Index row = 0; row < matching_.rows(); ++row) {
      const Index col = matching_.col_of_row[row];
      if (col < 0 || matching_.price[col] > top) wake(row);
    }
    for (double& price : matching_.price) price = std::min(price, top);
  }

  double rounding(double size) const {
    return std::min(kForgivenRoundings * kRounding * size, kMostForgiven / matching_.rows());
  }

  const Task& task_;
  Candidates& lists_;
  Matching& matching_;
  std::deque<Index> waiting_;
  std::vector<char> is_waiting_;
  std::int64_t reads_ = 0;
  double exit_price_ = kInfinity;  // At which it tempts no row.
};

}  // namespace

bool level_prices(const Task& task, Candidates& lists, Matching& matching) {
  Stopwatch watch(task.stats.augment_seconds);
  return Leveller(task, lists, matching).run();
}

}  // namespace warmlap
