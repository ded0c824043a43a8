#include "exact/near_pairs.hpp"

#include <algorithm>
#include <cmath>

#include "core/buckets.hpp"

namespace warmlap {
namespace {

// More of them leave the searches a little less to do.
constexpr int kBalancingSweeps = 6;
constexpr int kEntriesPerChoice = 8;

struct Offer {
  Sum rise;
  Pair pair;
};

double rounded_down(Sum value) {
  const double near = double(std::min<Sum>(value, std::numeric_limits<double>::max()));
  return near > value ? std::nextafter(near, -kInfinity) : near;
}

Index column_of(const Answer& best, Index row) {
  return best.col_of_row[row] < 0 ? Index(best.v.size()) + row : best.col_of_row[row];
}

}  // namespace

NearPairs::NearPairs(const Task& task, const Answer& best, std::size_t most, Sum bound)
    : rows(task.source.rows), cols(task.source.cols + (task.has_exit() ? rows : 0)), floor(bound) {
  std::vector<Offer> found;
  const auto offer = [&](Sum rise, Pair pair) {
    if (!(rise < floor) || pair.col == column_of(best, pair.row)) return;
    found.push_back({rise, pair});
    if (found.size() < 2 * most) return;
    std::nth_element(found.begin(), found.begin() + most, found.end(),
                     [](const Offer& a, const Offer& b) { return a.rise < b.rise; });
    floor = found[most].rise, found.resize(most);
  };
  const auto own_cost = [&](Index row) {
    return best.col_of_row[row] < 0 ? task.limit : best.pair_cost[row];
  };
  std::vector<double> buffer;
  task.source.for_each_row(0, rows, buffer, [&](Index row, const Row& costs) {
    const Index own = best.col_of_row[row];
    const Sum u = Sum(own_cost(row)) - (own < 0 ? 0 : best.v[own]);
    for_each_allowed(costs, [&](Index col, double cost) {
      if (cost < task.limit) offer(cost - u - best.v[col], {row, col, cost});
    });
    if (task.has_exit()) offer(task.limit - u, {row, task.source.cols + row, task.limit});
    task.count_read(costs), task.interrupt.poll(kEntriesPerChoice * costs.size);
  });

  const Buckets by_row(rows, Index(found.size()), [&](Index k) { return found[k].pair.row; });
  for (Index row = 0; row < rows; ++row) {
    starts.push_back(choices.size());
    choices.push_back({own_cost(row), 0, column_of(best, row)});
    for (const Index k : by_row[row]) {
      choices.push_back({found[k].pair.cost, rounded_down(found[k].rise), found[k].pair.col});
    }
    std::sort(choices.begin() + starts.back() + 1, choices.end(),
              [](const Choice& a, const Choice& b) { return a.rise < b.rise; });
    task.interrupt.poll(kEntriesPerChoice * (choices.size() - starts.back()));
  }
  starts.push_back(choices.size());
}

std::vector<Sum> NearPairs::balanced_prices(const Answer& best, Interrupt& interrupt) const {
  std::vector<Sum> price(best.v.begin(), best.v.end());
  price.resize(cols);
  std::vector<Index> row_of(choices.size());
  for (Index row = 0; row < rows; ++row) {
    std::fill(row_of.begin() + starts[row], row_of.begin() + starts[row + 1], row);
  }
  const Buckets by_col(cols, Index(choices.size()), [&](Index k) { return choices[k].col; });
  const auto margin = [&](std::size_t k) {
    const Choice& own = choices[starts[row_of[k]]];
    return (Sum(choices[k].cost) - own.cost) - (price[choices[k].col] - price[own.col]);
  };
  for (int sweep = 0; sweep < kBalancingSweeps; ++sweep) {
    for (Index row = 0; row < rows; ++row) {
      const Index col = choices[starts[row]].col;
      // A spare column is at the top, and no price may pass that.
      Sum out = kInfinity, in = cols > rows ? -price[col] : kInfinity;
      for (std::size_t k = starts[row] + 1; k < starts[row + 1]; ++k) out = std::min(out, margin(k));
      for (const Index k : by_col[col]) in = row_of[k] == row ? in : std::min(in, margin(k));
      // A margin that dwarfs the others, as a stand-in's does, would round them away.
      const Sum most = std::abs(price[col]) + std::abs(choices[starts[row]].cost);
      if (out != in) price[col] -= std::clamp((out - in) / 2, -most, most);
      interrupt.poll(kEntriesPerChoice * (starts[row + 1] - starts[row]));
    }
  }
  return price;
}

}  // namespace warmlap
