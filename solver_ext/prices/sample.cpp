#include "prices/sample.hpp"

#include <algorithm>
#include <cmath>
#include <random>

namespace warmlap {
namespace {

// A smaller problem gets a smaller sample, or looking would outlast solving.
constexpr double kEntriesPerSampled = 100;
constexpr Index kLeastSide = 12;
// Of a matrix, one row in this many gives its lowest cost, and at most this many do.
constexpr Index kRowsPerMinimum = 32;
constexpr Index kMostMinima = 12;

}  // namespace

Sample::Sample(const RowSource& source) {
  if (!source.full()) return;
  const double affordable = std::sqrt(double(source.rows) * source.cols / kEntriesPerSampled);
  const Index side = Index(std::clamp<double>(affordable, kLeastSide, kSampleSide));
  std::minstd_rand random;
  for (Index k = 0; k < side; ++k) {
    rows.push_back(random() % source.rows);
    cols.push_back(random() % source.cols);
  }
  costs.resize(side * side);
  for (Index k = 0; k < side; ++k)
    source.full()->pick(rows[k], cols.data(), side, &costs[k * side]);
}

std::vector<double> typical_costs(const RowSource& source, const Sample& sample) {
  std::vector<double> costs = sample.costs, buffer;
  if (!source.full()) {
    for (Index index = 0; index < source.rows; index += source.rows / kSampleSide + 1) {
      const Row row = source.row(index, buffer);
      for (Index k = row.size; k > 0; k -= row.size / kSampleSide + 1) {
        costs.push_back(cost_at(row, k - 1));
      }
    }
    return costs;
  }
  // Neighbours, since a strided matrix gives a strip of them for the price of one.
  const Index count = std::min(source.rows / kRowsPerMinimum + 1, kMostMinima);
  const Index first = (source.rows - count) / 2;
  std::vector<std::uint64_t> unused(source.cols / 64 + 1);
  source.for_each_row(first, first + count, buffer, [&](Index, const Row& row) {
    costs.push_back(kernels().mark_below(row, 0, unused.data()).lowest_cost);
  });
  return costs;
}

Bands::Bands(const std::vector<double>& costs, double limit) {
  const auto counts = [&](double cost) { return cost < limit && cost > -kInfinity; };
  for (const double cost : costs) {
    has_forbidden |= !(cost < kInfinity);
    if (counts(cost)) lowest = std::min(lowest, cost), highest = std::max(highest, cost);
  }
  if (lowest > highest) return;
  middle = lowest / 2 + highest / 2;
  double under_middle = lowest, over_middle = highest;
  Index at_highest = 0;
  for (const double cost : costs) {
    at_highest += cost == highest;
    second_highest = std::max(second_highest, cost < highest ? cost : -kInfinity);
    under_middle = std::max(under_middle, cost < middle ? cost : lowest);
    over_middle = std::min(over_middle, cost >= middle ? cost : highest);
  }
  share_at_highest = double(at_highest) / costs.size();
  repeats_highest = at_highest > 1;
  gap = over_middle - under_middle;
  widths = (under_middle - lowest) + (highest - over_middle);
}

}  // namespace warmlap
