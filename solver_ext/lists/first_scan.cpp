// Lists of vectors from a device's scan. To make them on the host would be the whole product, so
// only the candidates' own costs and a random share of the rows are computed.
#include <algorithm>
#include <cmath>
#include <random>

#include "lists/candidates.hpp"

namespace warmlap {
namespace {

constexpr Index kRowsForEachChecked = 512, kFewestChecked = 4;
// A device's bounds are far closer than this share of the way from a row's best to its floor.
constexpr double kMostOvershoot = 0.25;

bool fits(const FirstScan& first, const RowSource& source, Index capacity) {
  const std::size_t rows = source.rows;
  const auto are_columns = [&](const Vector<Index>& cols) {
    return std::all_of(cols.begin(), cols.end(),
                       [&](Index k) { return 0 <= k && k < source.cols; });
  };
  return source.points() && source.points()->are_vectors() &&
         Index(first.price.size()) == source.cols && first.floors.size() == rows &&
         first.cheapest.size() == rows && first.cols.size() % rows == 0 &&
         Index(first.cols.size() / rows) <= std::min(capacity, source.cols) &&
         are_columns(first.cols) && are_columns(first.cheapest);
}

}  // namespace

bool Candidates::adopt(const FirstScan& first) {
  if (!fits(first, task_.source, capacity_)) return false;
  const FullRows& source = *task_.source.full();
  const Vector<double>& price = matching_.price;
  // No reduced cost has fallen by more than the greatest rise in a price.
  double rise = -kInfinity, size = 0;
  for (Index col = 0; col < source.cols; ++col) {
    rise = std::max(rise, price[col] - first.price[col]);
    size = std::max(size, std::abs(price[col]) + std::abs(first.price[col]));
  }

  const Index width = Index(first.cols.size() / source.rows);
  Vector<Index> cols(width + 1), sorted, doubtful;
  Vector<double> costs(width + 1);
  for (Index row = 0; row < source.rows; ++row) {
    const double given = first.floors[row];
    double floor = given - rise - 4 * kRounding * (std::abs(given) + size);
    if (!std::isfinite(floor)) return false;
    std::copy_n(first.cols.begin() + Count{row} * width, width, cols.begin());
    cols[width] = first.cheapest[row];
    source.pick(row, cols.data(), width + 1, costs.data());
    task_.count_read(width + 1);

    // The floor is the bound on the next best, so it is next to the worst of a sound list.
    double best = kInfinity, worst = -kInfinity;
    for (Index k = 0; k < width; ++k) {
      const double reduced = costs[k] - price[cols[k]];
      best = std::min(best, reduced), worst = std::max(worst, costs[k] - first.price[cols[k]]);
    }
    sorted.assign(cols.begin(), cols.begin() + width), std::sort(sorted.begin(), sorted.end());
    if (worst - given > kMostOvershoot * (given - rise - best) ||
        std::adjacent_find(sorted.begin(), sorted.end()) != sorted.end())
      doubtful.push_back(row);
    floor = std::min(floor, worst - rise - 4 * kRounding * (std::abs(worst) + size));

    List& list = list_of(row);
    list = {floor, kInfinity, 0, 0, District::kAllBits};
    for (Index k = 0; k <= width; ++k) {
      if (costs[k] < list.lowest_cost) list.lowest_cost = costs[k];
      if (k < width && costs[k] - price[cols[k]] < floor) list.set(list.size++, cols[k], costs[k]);
    }
    list.pad();
    list.inner = list.size ? below(list, inner_level(best_two(row).best, floor)) : 0;
  }
  has_noted_prices_ = false;

  // Where costs nearly tie, sound lists are in doubt too, and the host's own scan is then quicker.
  if (Index(doubtful.size()) > kFewestChecked + source.rows / kRowsForEachChecked) return false;
  std::minstd_rand random(std::random_device{}());
  for (Index k = 0; k < std::max(kFewestChecked, source.rows / kRowsForEachChecked); ++k)
    doubtful.push_back(Index(random() % source.rows));
  for (const Index row : doubtful) {
    if (!floor_holds(row, read(row))) return false;
  }
  return true;
}

}  // namespace warmlap
