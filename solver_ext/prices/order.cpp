#include "prices/order.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

namespace warmlap {
namespace {

// Crossing may gain this share of the costs, which lets float32 through.
constexpr double kNoise = 1e-6;

// From near one place towards the other, given the costs from both. Beyond the two, a difference of
// distances is level. A difference of their squares is not.
template <class From, class To>
Vector<Index> order_between(Index size, From from, To to) {
  Vector<std::pair<double, double>> costs(size);
  double lowest = kInfinity, highest = -kInfinity;
  for (Index k = 0; k < size; ++k) {
    const auto [a, b] = costs[k] = {from(k), to(k)};
    lowest = std::min({lowest, a, b}), highest = std::max({highest, a, b});
  }
  Vector<std::tuple<double, double, Index>> keys(size);
  const double range = highest - lowest;
  for (Index k = 0; k < size; ++k) {
    const auto [a, b] = costs[k];
    const double key = (a - b) * (2 + (a - lowest) / range + (b - lowest) / range);
    keys[k] = {std::isnan(key) ? 0 : key, std::isnan(a) ? 0 : a, k};
  }
  std::sort(keys.begin(), keys.end());
  Vector<Index> order(size);
  std::transform(keys.begin(), keys.end(), order.begin(),
                 [](auto key) { return std::get<Index>(key); });
  return order;
}

// The sampled row that is least like the first.
Index far_row(const Sample& sample) {
  std::pair<double, Index> furthest{0, 0};
  for (Index row = 1; row < sample.side(); ++row) {
    const double apart = std::abs(sample.at(row, 0) - sample.at(0, 0)) +
                         std::abs(sample.at(row, 1) - sample.at(0, 1));
    if (apart > furthest.first) furthest = {apart, row};
  }
  return furthest.second;
}

template <class Cost>
Lines order_of(Index rows, Index cols, Index one_row, Index other_row, Cost cost) {
  Lines order;
  order.cols = order_between(
      cols, [&](Index col) { return cost(one_row, col); },
      [&](Index col) { return cost(other_row, col); });
  // Not the very ends, which may be far out, and would round the order away.
  const Index left = order.cols[cols / 8], right = order.cols[cols - 1 - cols / 8];
  order.rows = order_between(
      rows, [&](Index row) { return cost(row, left); },
      [&](Index row) { return cost(row, right); });
  return order;
}

}  // namespace

bool lies_along_a_line(const Sample& sample) {
  if (sample.costs.empty()) return false;
  const Lines order = order_of(sample.side(), sample.side(), 0, far_row(sample),
                               [&](Index row, Index col) { return sample.at(row, col); });
  const auto at = [&](Index i, Index j) { return sample.at(order.rows[i], order.cols[j]); };
  const Index last = sample.side() - 1;
  const auto [lowest, highest] = std::minmax({at(0, 0), at(0, last), at(last, 0), at(last, last)});
  const double range = highest - lowest;
  for (Index i = 0; i < last; ++i) {
    for (Index j = 0; j < last; ++j) {
      const double gain = (at(i, j) - at(i, j + 1)) + (at(i + 1, j + 1) - at(i + 1, j));
      const double size = std::abs(at(i, j)) + std::abs(at(i + 1, j + 1));
      if (!(gain <= kNoise * std::min(range, size) && range < kInfinity)) return false;
    }
  }
  return true;
}

Lines order_along_the_line(const Task& task, const Sample& sample) {
  const FullRows& source = *task.source.full();
  task.count_read(2 * (std::int64_t{source.rows} + source.cols));
  return order_of(source.rows, source.cols, sample.rows[0], sample.rows[far_row(sample)],
                  [&](Index row, Index col) { return source.cost(row, col); });
}

}  // namespace warmlap
