#include "exact/near_pairs.hpp"

#include <algorithm>
#include <cmath>

#include "core/total.hpp"

namespace warmlap {
namespace {

// More of them leave the searches a little less to do.
constexpr int kBalancingSweeps = 6;
constexpr int kEntriesPerChoice = 8;

constexpr double kLargeUnit = 0x1p80;

struct NearPair {
  double rise;
  Pair pair;
};

// In it, no rise overflows.
double unit_for(const Task& task, const Matching& best) {
  double largest = task.has_limit() ? std::abs(task.limit) : 0;
  for (const double cost : best.pair_cost) largest = std::max(largest, std::abs(cost));
  for (const double price : best.price) largest = std::max(largest, std::abs(price));
  return largest < kLargestSafeNumber ? 1 : kLargeUnit;
}

}  // namespace

NearPairs::NearPairs(const Task& task, const Matching& best, std::size_t most)
    : rows(task.source.rows), cols(task.source.cols + (task.has_limit() ? rows : 0)), depth(cols) {
  const auto own_pair = [&](Index row) {
    const Index col = best.col_of_row[row];
    return col < 0 ? Pair{row, task.source.cols + row, task.limit}
                   : Pair{row, col, best.pair_cost[row]};
  };
  Vector<NearPair> offers;
  double lowest_left_out = kInfinity;
  const auto offer = [&](double rise, Pair pair) {
    if (!(rise < lowest_left_out) || pair.col == own_pair(pair.row).col) return;
    offers.push_back({rise, pair});
    if (offers.size() < 2 * most) return;
    std::nth_element(offers.begin(), offers.begin() + most, offers.end(),
                     [](const NearPair& a, const NearPair& b) { return a.rise < b.rise; });
    lowest_left_out = offers[most].rise, offers.resize(most);
  };
  const double first_unit = unit_for(task, best);
  Vector<double> buffer;
  task.source.for_each_row(0, rows, buffer, [&](Index row, const Row& entries) {
    const Index own = best.col_of_row[row];
    const double own_cost = own_pair(row).cost, own_price = own < 0 ? 0 : best.price[own];
    // Compensated, so that it loses nothing to the size of the duals.
    const auto rise = [&](double cost, double price) {
      Total total;
      for (const double term : {cost, -own_cost, own_price, -price}) total.add(term / first_unit);
      return total.value();
    };
    // Most pairs are so far out that one subtraction can tell.
    const double u = own_cost - own_price, far = lowest_left_out * first_unit;
    const double beyond = u + far + 4 * kRounding * (std::abs(u) + std::abs(far));
    for_each_allowed(entries, [&](Index col, double cost) {
      if (cost - best.price[col] > beyond && std::abs(beyond) < kLargestSafeNumber) return;
      if (cost < task.limit) offer(rise(cost, best.price[col]), {row, col, cost});
    });
    if (task.has_limit()) offer(rise(task.limit, 0), {row, task.source.cols + row, task.limit});
    task.count_read(entries), task.interrupt.poll(kEntriesPerChoice * entries.size);
  });
  offers.erase(std::remove_if(offers.begin(), offers.end(),
                              [&](const NearPair& each) { return each.rise > lowest_left_out; }),
               offers.end());

  const auto is_large = [](const NearPair& each) { return each.rise >= kLargestSafeNumber; };
  unit_ = std::any_of(offers.begin(), offers.end(), is_large) ? kLargeUnit : first_unit;
  const double scale = first_unit / unit_;
  floor = std::max(lowest_left_out, 0.0) * scale;
  for (Index col = 0; col < task.source.cols; ++col) depth[col] = -best.price[col] / unit_;

  const Buckets by_row(rows, Index(offers.size()), [&](Index k) { return offers[k].pair.row; });
  Vector<std::pair<double, Index>> sorted;
  for (Index row = 0; row < rows; ++row) {
    starts.push_back(choices.size());
    choices.push_back({0, own_pair(row).col, row}), costs.push_back(own_pair(row).cost);
    sorted.clear();
    for (const Index k : by_row[row]) sorted.push_back({offers[k].rise * scale, k});
    std::sort(sorted.begin(), sorted.end());
    for (const auto& [rise, k] : sorted) {
      choices.push_back({rise, offers[k].pair.col, row}), costs.push_back(offers[k].pair.cost);
    }
    task.interrupt.poll(kEntriesPerChoice * sorted.size());
  }
  starts.push_back(choices.size());
  by_col = Buckets(cols, Index(choices.size()), [&](Index k) { return choices[k].col; });
}

Vector<double> NearPairs::balanced_prices(Interrupt& interrupt) const {
  Vector<double> price(cols);
  const auto margin = [&](std::size_t k) {
    return choices[k].rise - price[choices[k].col] + price[choices[starts[choices[k].row]].col];
  };
  for (int sweep = 0; sweep < kBalancingSweeps; ++sweep) {
    for (Index row = 0; row < rows; ++row) {
      const Index col = choices[starts[row]].col;
      double out = kInfinity, in = cols > rows ? depth[col] - price[col] : kInfinity;
      for (std::size_t k = starts[row] + 1; k < starts[row + 1]; ++k)
        out = std::min(out, margin(k));
      for (const Index k : by_col[col]) in = choices[k].row == row ? in : std::min(in, margin(k));
      // A margin that dwarfs the costs, as a big-M cost's does, would round the others away.
      const double most =
          std::min(depth[col] + std::abs(costs[starts[row]]) / unit_, kLargestSafeNumber);
      if (out != in) price[col] -= std::clamp((out - in) / 2, -most, most);
      interrupt.poll(kEntriesPerChoice * (starts[row + 1] - starts[row]));
    }
  }
  return price;
}

}  // namespace warmlap
