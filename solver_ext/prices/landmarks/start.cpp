#include "prices/landmarks/start.hpp"

#include <algorithm>
#include <cmath>

#include "core/stopwatch.hpp"
#include "prices/landmarks/ladder.hpp"
#include "prices/seed.hpp"

namespace warmlap {
namespace {

// The coldest that is still soft. It suits more kinds of costs than any other.
constexpr int kRung = Ladder::kRungs - 2;
// Costs are clamped at this many times the sample's range, which keeps big-M costs out.
constexpr double kClamp = 16;

}  // namespace

LandmarkPrices::LandmarkPrices(const Task& task, const Sample& sample) {
  const Bands bands(sample.costs, kInfinity);
  const double width = bands.highest - bands.lowest;
  if (bands.has_forbidden || bands.gap > bands.widths) return;
  if (!(1 / kLargestSafeNumber < width && width < kLargestSafeNumber)) return;
  const Normaliser range{bands.lowest, 1 / width, -kClamp, kClamp};
  Seed seed;
  {
    Stopwatch watch(task.stats.seed_seconds);
    const Landmarks landmarks = find_landmarks(*task.source.full(), range, task.interrupt);
    task.stats.entries_read += std::int64_t{landmarks.costs.rows} * landmarks.costs.cols;
    const Ladder ladder(landmarks, task.interrupt);
    const double scale = 1 / range.inverse_scale;
    // On most kinds of costs this is right to within a factor of two.
    expected_error = scale * ladder.temperature(1) * (landmarks.rows.blur + landmarks.cols.blur);
    for (const float rung : ladder.prices(kRung)) seed.v.push_back(scale * rung);
  }
  price = gate(task, seed).price;
}

// Prices matter only up to a constant, so this is the deviation of the differences.
double LandmarkPrices::errors_from(const Vector<double>& other) const {
  double sum = 0, squares = 0;
  for (std::size_t k = 0; k < price.size(); ++k) {
    const double difference = (price[k] - other[k] - (price[0] - other[0])) / expected_error;
    sum += difference, squares += difference * difference;
  }
  return std::sqrt(std::max(squares - sum * sum / price.size(), 0.0) / price.size());
}

}  // namespace warmlap
