#include "prices/sample.hpp"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <random>

#include "core/binary.hpp"

namespace warmlap {
namespace {

// Exchanges that agree this many times as much as chance would have it are no noise.
constexpr double kBeyondChance = 1.5;

// A smaller problem gets a smaller sample, or looking would outlast solving. One with a limit most
// often takes a single read.
constexpr double kEntriesPerSampled = 100;
constexpr double kEntriesPerSampledUnderALimit = 1600;
constexpr Index kLeastSide = 12;
// For this many rows of the sample, one whole row gives its lowest and highest cost.
constexpr Index kSampledPerWhole = 4;
// Differences that agree to this share are the same.
constexpr double kTied = 1e-5;
// Costs span many decades if they are found in this many ranges of eight powers of two.
constexpr std::size_t kManyRanges = 12;

double entries_per_sampled(const Task& task) {
  return task.has_limit() ? kEntriesPerSampledUnderALimit : kEntriesPerSampled;
}

}  // namespace

Sample::Sample(const Task& task) {
  const RowSource& source = task.source;
  if (!source.full()) return;
  const double affordable =
      std::sqrt(double(source.rows) * source.cols / entries_per_sampled(task));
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

double share_of_tied_swaps(const Sample& sample) {
  double tied = 0;
  for (Index i = 1; i < sample.side(); ++i) {
    for (Index j = 1; j < sample.side(); ++j) {
      const double above = sample.at(i - 1, j) - sample.at(i - 1, j - 1);
      const double below = sample.at(i, j) - sample.at(i, j - 1);
      tied += std::abs(above - below) <= kTied * std::abs(above);
    }
  }
  return tied / ((sample.side() - 1) * (sample.side() - 1));
}

bool looks_like_noise(const Sample& sample) {
  // For each two rows, the pairs of columns that they would gain by exchanging.
  const Index pairs = sample.side() / 2;
  Vector<std::bitset<kSampleSide / 2>> gains(pairs);
  double squared_agreement = 0;
  for (Index i = 0; i < pairs; ++i) {
    for (Index j = 0; j < pairs; ++j) {
      gains[i][j] = sample.at(2 * i, 2 * j) + sample.at(2 * i + 1, 2 * j + 1) >
                    sample.at(2 * i, 2 * j + 1) + sample.at(2 * i + 1, 2 * j);
    }
    for (Index other = 0; other < i; ++other) {
      squared_agreement += std::pow(pairs - 2.0 * (gains[i] ^ gains[other]).count(), 2);
    }
  }
  const double by_chance = pairs * pairs * (pairs - 1) / 2;
  return squared_agreement < kBeyondChance * by_chance;
}

bool has_equal_lines(const Sample& sample) {
  const auto any_two_agree = [&](const Vector<Index>& members, auto cost) {
    for (Index a = 1; a < sample.side(); ++a) {
      // In a nearly empty matrix, those that show only one cost all look alike.
      Index same = 1;
      while (same < sample.side() && cost(a, same) == cost(a, 0)) ++same;
      if (same == sample.side()) continue;
      for (Index b = 0; b < a; ++b) {
        Index k = 0;
        while (k < sample.side() && cost(a, k) == cost(b, k)) ++k;
        if (k == sample.side() && members[a] != members[b]) return true;
      }
    }
    return false;
  };
  return any_two_agree(sample.cols, [&](Index col, Index row) { return sample.at(row, col); }) ||
         any_two_agree(sample.rows, [&](Index row, Index col) { return sample.at(row, col); });
}

bool gains_span_many_decades(const Sample& sample) {
  std::bitset<256> seen;  // Each stands for eight powers of two.
  for (const double cost : sample.costs) {
    if (cost < 0) seen[biased_exponent(cost) / 8] = true;
  }
  return seen.count() > kManyRanges;
}

Vector<double> typical_costs(const Task& task, const Sample& sample) {
  const RowSource& source = task.source;
  Vector<double> costs = sample.costs, buffer;
  if (!source.full()) {
    for (Index index = 0; index < source.rows; index += source.rows / kSampleSide + 1) {
      const Row row = source.row(index, buffer);
      for (Index k = row.size; k > 0; k -= row.size / kSampleSide + 1) {
        costs.push_back(cost_at(row, k - 1));
      }
    }
    return costs;
  }
  if (source.has_a_tree()) return costs;
  // Neighbours, since a strided matrix gives a strip of them for the price of one.
  const Index count = std::min(sample.side() / kSampledPerWhole, source.rows / kStripRows + 1);
  const Index first = (source.rows - count) / 2;
  Vector<std::uint64_t> unused(source.cols / 64 + 1);
  source.for_each_row(first, first + count, buffer, [&](Index, Row row) {
    costs.push_back(kernels().mark_below(row, 0, unused.data()).lowest_cost);
    row.sign = -row.sign;
    costs.push_back(-kernels().mark_below(row, 0, unused.data()).lowest_cost);
  });
  if (task.has_limit()) return costs;
  std::pair<double, Index> dearest{-kInfinity, 0};
  for (Index row = 0; row < source.rows; ++row) {
    const double cost = source.full()->cost(row, 0);
    if (dearest.first < cost && cost < kInfinity) dearest = {cost, row};
  }
  costs.push_back(dearest.first);
  costs.push_back(source.full()->cost(dearest.second, source.cols - 1));
  return costs;
}

Bands::Bands(const Vector<double>& costs, double limit) {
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
