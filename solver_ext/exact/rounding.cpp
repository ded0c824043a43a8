#include "exact/rounding.hpp"

#include <algorithm>
#include <bitset>
#include <cmath>

namespace warmlap {
namespace {

// Costs this many bits below the duals keep only half of their digits.
constexpr int kSwampedBits = 26;
// An empty band of magnitudes this wide tells a big-M cost from costs that merely range widely.
constexpr int kEmptyBits = 12;
// Big-M costs are a few fixed numbers, so they fall into at most this many powers of two.
constexpr int kBigMBinades = 4;
// A fall this many times the size of the duals costs them three bits.
constexpr double kFallOverDuals = 8;
constexpr double kSwampedRatio = 1 << kSwampedBits;

bool is_dwarfed(double cost, double centre, double dual) {
  return (cost != centre) & (std::abs(cost - centre) * kSwampedRatio < dual);
}

// Whether some costs lie so close to `centre` that duals of size `dual` swamp them, with an empty
// band between them and the others.
bool has_swamped_group(const Vector<double>& costs, double centre, double dual,
                       Suspicion suspicion) {
  const auto is_swamped = [&](double cost) {
    // A cost that survives being added to the duals has lost nothing.
    return is_dwarfed(cost, centre, dual) &&
           (cost + std::copysign(dual, -cost)) - std::copysign(dual, -cost) != cost;
  };
  const auto swamped = std::find_if(costs.begin(), costs.end(), is_swamped);
  if (swamped == costs.end()) return false;
  if (suspicion == Suspicion::kAnySwampedCost) return true;

  // Bit k is set if some cost is about 2^k times closer to the centre than `dual`.
  std::bitset<2200> seen;
  const auto depth = [&](double cost) {
    return std::max(0, std::ilogb(dual) - std::ilogb(cost - centre));
  };
  int deepest = 0;
  for (const double cost : costs) {
    if (cost == centre) continue;
    seen.set(depth(cost));
    if (is_swamped(cost)) deepest = std::max(deepest, depth(cost));
  }
  std::size_t larger = 0;
  for (int bit = 1, previous = 0, binades = seen[0]; bit <= deepest; ++bit) {
    if (!seen[bit]) continue;
    if (bit - previous > kEmptyBits && bit > kSwampedBits) {
      // A few near-zeros below a broad range of costs are noise, as in 1 - cos(0).
      if (binades <= kBigMBinades) return true;
      for (const double cost : costs) larger += cost != centre && depth(cost) < bit;
      return 2 * larger < costs.size();
    }
    previous = bit;
    ++binades;
  }
  return false;
}

template <class ForEachCost>
bool may_have_decided(ForEachCost for_each_cost, double lowest, double dual, double pairs,
                      Suspicion suspicion) {
  if (!(dual < kOverflowing)) return true;
  const bool has_long_sums = dual * pairs > 0x1p50;
  bool has_small_costs = false;
  for_each_cost([&](double cost) {
    has_small_costs |= is_dwarfed(cost, 0, dual) | is_dwarfed(cost, lowest, dual);
  });
  if (!has_long_sums && !has_small_costs) return false;

  Vector<double> costs;
  for_each_cost([&](double cost) { costs.push_back(cost); });
  // Between integers, errors that add up to less than one cannot change the answer.
  const auto is_integer = [](double cost) { return cost == std::trunc(cost); };
  const auto counts_units = [](double cost) { return std::abs(cost) <= 0x1p53; };
  if (has_long_sums && std::all_of(costs.begin(), costs.end(), is_integer) &&
      std::any_of(costs.begin(), costs.end(), counts_units)) {
    return true;
  }
  return has_swamped_group(costs, 0, dual, suspicion) ||
         has_swamped_group(costs, lowest, dual, suspicion);
}

}  // namespace

void start_from(const Task& task, Vector<double> price, Matching& matching) {
  price.resize(task.source.cols);
  matching.top = matching.highest_start = 0;
  for (double& each : price) {
    const bool is_above_top = task.may_spare_columns() && each > 0;
    if (is_above_top || !(std::abs(each) < kLargestSafeNumber)) each = 0;
    matching.highest_start = std::max(matching.highest_start, each);
  }
  matching.price = std::move(price);
  matching.release_all();
}

bool is_blocked(const Task& task, const HallViolator& blocked) {
  Vector<char> is_named(task.source.cols);
  for (const Index col : blocked.cols) is_named[col] = true;
  bool holds = !task.has_limit();
  Vector<double> buffer;
  for (const Index index : blocked.rows) {
    const Row row = task.source.row(index, buffer);
    for_each_allowed(row, [&](Index col, double) { holds &= is_named[col]; });
    task.count_read(row.size);
  }
  return holds;
}

bool fall_dwarfs_the_duals(const Matching& matching) {
  const double small = std::max(-matching.top, matching.highest_start) / kFallOverDuals;
  for (Index row = 0; row < matching.rows() && small > 0; ++row) {
    const Index col = matching.col_of_row[row];
    if (col >= 0 &&
        std::abs(matching.pair_cost[row]) + std::abs(matching.top - matching.price[col]) > small) {
      return false;
    }
  }
  return small > 0;
}

bool rounding_may_have_decided(const Matching& matching, const Vector<double>& row_minima,
                               Suspicion suspicion) {
  // The pairs and the rows' favourites stand for the costs that the answer turns on.
  const auto for_each_cost = [&](auto visit) {
    for (Index row = 0; row < matching.rows(); ++row) {
      if (row_minima[row] == kInfinity) continue;
      visit(row_minima[row]);
      const double cost = matching.pair_cost[row];
      if (matching.col_of_row[row] >= 0 && cost != row_minima[row]) visit(cost);
    }
  };
  double dual = std::abs(matching.top), lowest = kInfinity;
  for (Index row = 0; row < matching.rows(); ++row) {
    lowest = std::min(lowest, row_minima[row]);
    if (const Index col = matching.col_of_row[row]; col >= 0) {
      const double price = matching.price[col];
      dual = std::max({dual, std::abs(price), std::abs(matching.pair_cost[row] - price)});
    }
  }
  return may_have_decided(for_each_cost, lowest, dual, matching.rows(), suspicion);
}

bool rounding_may_have_decided(const Vector<Pair>& pairs, const Vector<double>& row_minima,
                               double dual, Suspicion suspicion) {
  const auto for_each_cost = [&](auto visit) {
    for (const double cost : row_minima) {
      if (cost < kInfinity) visit(cost);
    }
    for (const Pair& pair : pairs) {
      if (pair.cost != row_minima[pair.row]) visit(pair.cost);
    }
  };
  const double lowest = *std::min_element(row_minima.begin(), row_minima.end());
  return may_have_decided(for_each_cost, lowest, dual, pairs.size(), suspicion);
}

}  // namespace warmlap
