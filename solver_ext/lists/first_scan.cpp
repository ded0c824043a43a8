// Lists from a device's scan. Only the candidates' own costs are read.
#include <algorithm>
#include <cmath>

#include "lists/candidates.hpp"

namespace warmlap {
namespace {

// A device that is out of order is so for most rows. A row of vectors takes long to compute.
constexpr Index kCheckedRows = 3;

bool fits(const FirstScan& first, const RowSource& source, Index capacity) {
  const std::size_t rows = source.rows;
  const auto are_columns = [&](const Vector<Index>& cols) {
    return std::all_of(cols.begin(), cols.end(),
                       [&](Index k) { return 0 <= k && k < source.cols; });
  };
  return source.full() && !source.has_a_tree() && Index(first.price.size()) == source.cols &&
         first.floors.size() == rows && first.cheapest.size() == rows &&
         first.cols.size() % rows == 0 &&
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
  Vector<Index> cols(width + 1);
  Vector<double> costs(width + 1);
  for (Index row = 0; row < source.rows; ++row) {
    const double given = first.floors[row];
    const double floor = given - rise - 4 * kRounding * (std::abs(given) + size);
    if (!std::isfinite(floor)) return false;
    std::copy_n(first.cols.begin() + Count{row} * width, width, cols.begin());
    cols[width] = first.cheapest[row];
    source.pick(row, cols.data(), width + 1, costs.data());
    task_.count_read(width + 1);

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

  for (Index k = 0; k < kCheckedRows; ++k) {
    const Index row = Index(Count{source.rows - 1} * k / (kCheckedRows - 1));
    if (!floor_holds(row, read(row))) return false;
  }
  return true;
}

}  // namespace warmlap
