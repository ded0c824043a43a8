#include "exact/near_pairs.hpp"

#include <algorithm>
#include <cmath>

namespace warmlap {
namespace {

// More of them leave the searches a little less to do.
constexpr int kBalancingSweeps = 6;
constexpr int kEntriesPerChoice = 8;

constexpr double kLargeUnit = 0x1p80;

// Where it is wider than double, a rise loses nothing to the size of the duals.
using Wide = long double;

struct Offer {
  Wide rise;
  Pair pair;
};

}  // namespace

NearPairs::NearPairs(const Task& task, const Answer& best, std::size_t most)
    : rows(task.source.rows), cols(task.source.cols + (task.has_exit() ? rows : 0)), depth(cols) {
  const auto own_pair = [&](Index row) {
    const Index col = best.col_of_row[row];
    return col < 0 ? Pair{row, task.source.cols + row, task.limit}
                   : Pair{row, col, best.pair_cost[row]};
  };
  std::vector<Offer> offers;
  Wide lowest_left_out = kInfinity;
  const auto offer = [&](Wide rise, Pair pair) {
    if (!(rise < lowest_left_out) || pair.col == own_pair(pair.row).col) return;
    offers.push_back({rise, pair});
    if (offers.size() < 2 * most) return;
    std::nth_element(offers.begin(), offers.begin() + most, offers.end(),
                     [](const Offer& a, const Offer& b) { return a.rise < b.rise; });
    lowest_left_out = offers[most].rise, offers.resize(most);
  };
  std::vector<double> buffer;
  task.source.for_each_row(0, rows, buffer, [&](Index row, const Row& entries) {
    const Index own = best.col_of_row[row];
    const Wide u = Wide(own_pair(row).cost) - (own < 0 ? 0 : best.v[own]);
    // Most pairs are so far out that doubles can tell.
    const double beyond =
        double(u + lowest_left_out + 4 * kRounding * (std::abs(u) + lowest_left_out));
    for_each_allowed(entries, [&](Index col, double cost) {
      if (cost - best.v[col] > beyond && beyond < kLargestSafeNumber) return;
      if (cost < task.limit) offer(cost - u - best.v[col], {row, col, cost});
    });
    if (task.has_exit()) offer(task.limit - u, {row, task.source.cols + row, task.limit});
    task.count_read(entries), task.interrupt.poll(kEntriesPerChoice * entries.size);
  });
  offers.erase(std::remove_if(offers.begin(), offers.end(),
                              [&](const Offer& each) { return each.rise > lowest_left_out; }),
               offers.end());

  Wide largest = -*std::min_element(best.v.begin(), best.v.end());
  for (const Offer& each : offers) largest = std::max(largest, each.rise);
  unit_ = largest < kLargestSafeNumber ? 1 : kLargeUnit;
  floor = double(std::max<Wide>(lowest_left_out, 0) / unit_);
  for (Index col = 0; col < task.source.cols; ++col) depth[col] = -best.v[col] / unit_;

  const Buckets by_row(rows, Index(offers.size()), [&](Index k) { return offers[k].pair.row; });
  std::vector<std::pair<double, Index>> sorted;
  for (Index row = 0; row < rows; ++row) {
    starts.push_back(choices.size());
    choices.push_back({0, own_pair(row).col, row}), costs.push_back(own_pair(row).cost);
    sorted.clear();
    for (const Index k : by_row[row]) sorted.push_back({double(offers[k].rise / unit_), k});
    std::sort(sorted.begin(), sorted.end());
    for (const auto& [rise, k] : sorted) {
      choices.push_back({rise, offers[k].pair.col, row}), costs.push_back(offers[k].pair.cost);
    }
    task.interrupt.poll(kEntriesPerChoice * sorted.size());
  }
  starts.push_back(choices.size());
  by_col = Buckets(cols, Index(choices.size()), [&](Index k) { return choices[k].col; });
}

std::vector<double> NearPairs::balanced_prices(Interrupt& interrupt) const {
  std::vector<double> price(cols);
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
      // A margin that dwarfs the costs, as a stand-in's does, would round the others away.
      const double most =
          std::min(depth[col] + std::abs(costs[starts[row]]) / unit_, kLargestSafeNumber);
      if (out != in) price[col] -= std::clamp((out - in) / 2, -most, most);
      interrupt.poll(kEntriesPerChoice * (starts[row + 1] - starts[row]));
    }
  }
  return price;
}

}  // namespace warmlap
