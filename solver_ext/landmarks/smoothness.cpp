#include "landmarks/smoothness.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "landmarks/landmarks.hpp"
#include "task.hpp"

namespace warmlap {
namespace {

constexpr Index kSample = 48;
// Costs are smooth if they vary in at most this many patterns. Noise shows half of the sample.
constexpr double kMostPatterns = 12;
// Where more than this share of swaps change nothing, the work is in ties, and no prices save it.
constexpr double kMostTiedSwaps = 0.1;
constexpr double kTied = 1e-6;
// Heavier tails than this mean that a few odd rows set the prices, and no landmark is like them.
constexpr double kMostKurtosis = 16;
// Costs are clamped at this many times the sample's range, which keeps stand-ins for infinity out.
constexpr double kClamp = 16;

using Sample = std::vector<std::vector<double>>;

Sample sample_of(const RowSource& source) {
  Sample sample(kSample, std::vector<double>(kSample));
  Index cols[kSample];
  for (Index k = 0; k < kSample; ++k) cols[k] = evenly_spaced(k, kSample, source.cols);
  for (Index k = 0; k < kSample; ++k) {
    source.pick(evenly_spaced(k, kSample, source.rows), cols, kSample, sample[k].data());
  }
  return sample;
}

// Takes out what whole rows and columns add, and scales the rest to at most 1.
void keep_interactions(Sample& sample) {
  std::vector<double> col_means(kSample);
  for (std::vector<double>& row : sample) {
    const double mean = std::accumulate(row.begin(), row.end(), 0.0) / kSample;
    for (Index k = 0; k < kSample; ++k) col_means[k] += (row[k] -= mean) / kSample;
  }
  double largest = 0;
  for (std::vector<double>& row : sample) {
    for (Index k = 0; k < kSample; ++k)
      largest = std::max(largest, std::abs(row[k] -= col_means[k]));
  }
  for (std::vector<double>& row : sample) {
    for (double& value : row) value /= largest;
  }
}

double tied_swaps(const Sample& sample) {
  double tied = 0;
  for (Index i = 1; i < kSample; ++i) {
    const std::vector<double>&a = sample[i - 1], &b = sample[i];
    for (Index k = 1; k < kSample; ++k) tied += std::abs(a[k] - a[k - 1] - b[k] + b[k - 1]) < kTied;
  }
  return tied / ((kSample - 1) * (kSample - 1));
}

double kurtosis(const Sample& sample) {
  double squares = 0, fourths = 0;
  for (const std::vector<double>& row : sample) {
    for (const double x : row) squares += x * x, fourths += x * x * x * x;
  }
  return fourths * kSample * kSample / (squares * squares);
}

// A soft rank: the square of the sum of the variances along the principal axes, over the sum of
// their squares. It needs no eigenvalues.
double patterns(const Sample& sample) {
  double sum = 0, squares = 0;
  for (Index col = 0; col < kSample; ++col) {
    double products[kSample] = {};
    for (const std::vector<double>& row : sample) {
      for (Index k = 0; k < kSample; ++k) products[k] += row[col] * row[k];
    }
    sum += products[col];
    for (const double product : products) squares += product * product;
  }
  return sum * sum / squares;
}

}  // namespace

std::optional<Normaliser> range_if_smooth(const RowSource& source) {
  Sample sample = sample_of(source);
  double lowest = kInfinity, highest = -kInfinity;
  for (const std::vector<double>& row : sample) {
    for (const double cost : row) {
      if (!(std::abs(cost) < kLargestSafeNumber)) return {};
      lowest = std::min(lowest, cost), highest = std::max(highest, cost);
    }
  }
  if (highest - lowest < 1 / kLargestSafeNumber) return {};
  keep_interactions(sample);
  const bool smooth = kurtosis(sample) <= kMostKurtosis && tied_swaps(sample) <= kMostTiedSwaps &&
                      patterns(sample) <= kMostPatterns;
  if (!smooth) return {};
  return Normaliser{lowest, 1 / (highest - lowest), -kClamp, kClamp};
}

}  // namespace warmlap
