#include "prices/landmarks/smoothness.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace warmlap {
namespace {

// Costs are smooth if they vary in at most this many patterns. Noise shows half of the sample.
constexpr double kMostPatterns = 12;
// Where more than this share of swaps change nothing, the work is in ties, and no prices save it.
constexpr double kMostTiedSwaps = 0.1;
constexpr double kTied = 1e-6;
// Heavier tails than this mean that a few odd rows set the prices, and no landmark is like them.
constexpr double kMostKurtosis = 16;
// Costs are clamped at this many times the sample's range, which keeps stand-ins for infinity out.
constexpr double kClamp = 16;

using Grid = std::vector<std::vector<double>>;

// Takes out what whole rows and columns add, and scales the rest to at most 1.
void keep_interactions(Grid& grid) {
  std::vector<double> col_means(kSampleSide);
  for (std::vector<double>& row : grid) {
    const double mean = std::accumulate(row.begin(), row.end(), 0.0) / kSampleSide;
    for (Index k = 0; k < kSampleSide; ++k) col_means[k] += (row[k] -= mean) / kSampleSide;
  }
  double largest = 0;
  for (std::vector<double>& row : grid) {
    for (Index k = 0; k < kSampleSide; ++k)
      largest = std::max(largest, std::abs(row[k] -= col_means[k]));
  }
  for (std::vector<double>& row : grid) {
    for (double& value : row) value /= largest;
  }
}

double tied_swaps(const Grid& grid) {
  double tied = 0;
  for (Index i = 1; i < kSampleSide; ++i) {
    const std::vector<double>&a = grid[i - 1], &b = grid[i];
    for (Index k = 1; k < kSampleSide; ++k)
      tied += std::abs(a[k] - a[k - 1] - b[k] + b[k - 1]) < kTied;
  }
  return tied / ((kSampleSide - 1) * (kSampleSide - 1));
}

double kurtosis(const Grid& grid) {
  double squares = 0, fourths = 0;
  for (const std::vector<double>& row : grid) {
    for (const double x : row) squares += x * x, fourths += x * x * x * x;
  }
  return fourths * kSampleSide * kSampleSide / (squares * squares);
}

// A soft rank: the square of the sum of the variances along the principal axes, over the sum of
// their squares. It needs no eigenvalues.
double patterns(const Grid& grid) {
  double sum = 0, squares = 0;
  for (Index col = 0; col < kSampleSide; ++col) {
    double products[kSampleSide] = {};
    for (const std::vector<double>& row : grid) {
      for (Index k = 0; k < kSampleSide; ++k) products[k] += row[col] * row[k];
    }
    sum += products[col];
    for (const double product : products) squares += product * product;
  }
  return sum * sum / squares;
}

}  // namespace

std::optional<Normaliser> range_if_smooth(const Sample& sample) {
  if (sample.side() != kSampleSide) return {};
  Grid grid;
  for (auto row = sample.costs.begin(); row != sample.costs.end(); row += kSampleSide) {
    grid.emplace_back(row, row + kSampleSide);
  }
  double lowest = kInfinity, highest = -kInfinity;
  for (const std::vector<double>& row : grid) {
    for (const double cost : row) {
      if (!(std::abs(cost) < kLargestSafeNumber)) return {};
      lowest = std::min(lowest, cost), highest = std::max(highest, cost);
    }
  }
  if (highest - lowest < 1 / kLargestSafeNumber) return {};
  keep_interactions(grid);
  const bool smooth = kurtosis(grid) <= kMostKurtosis && tied_swaps(grid) <= kMostTiedSwaps &&
                      patterns(grid) <= kMostPatterns;
  if (!smooth) return {};
  return Normaliser{lowest, 1 / (highest - lowest), -kClamp, kClamp};
}

}  // namespace warmlap
