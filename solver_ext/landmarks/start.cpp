#include "landmarks/start.hpp"

#include <algorithm>
#include <cmath>

#include "landmarks/ladder.hpp"
#include "landmarks/smoothness.hpp"
#include "rivals.hpp"
#include "seed.hpp"
#include "stopwatch.hpp"

namespace warmlap {
namespace {

// With fewer rows, the ladder takes about as long as it saves.
constexpr Index kFewestRows = 512;
// The coldest that is still soft. It suits more kinds of costs than any other.
constexpr int kRung = Ladder::kRungs - 2;
// With this many rivals for a column, no fine auction will do.
constexpr double kCrowded = 8;
// A seed is worse than the landmarks if it leaves this many times as many rivals, which shows
// noise, or is this many of their expected errors away from them, which shows a bias.
constexpr double kMostRivalsRatio = 2;
constexpr double kMostErrors = 8;

std::optional<Normaliser> range_if_suited(const Task& task) {
  const RowSource& source = task.source;
  if (source.rows < kFewestRows || source.is_sparse() || task.has_exit()) return {};
  const std::optional<Normaliser> range = range_if_smooth(source);
  const std::vector<double> no_prices(source.cols);
  if (range && count_rivals(task, no_prices, Look::kQuick, kCrowded) > kCrowded) return range;
  return {};
}

// Prices matter only up to a constant, so this is the deviation of the differences.
double distance(const std::vector<double>& a, const std::vector<double>& b, double unit) {
  double sum = 0, squares = 0;
  for (std::size_t k = 0; k < a.size(); ++k) {
    const double difference = (a[k] - b[k] - (a[0] - b[0])) / unit;
    sum += difference, squares += difference * difference;
  }
  return std::sqrt(std::max(squares - sum * sum / a.size(), 0.0) / a.size());
}

}  // namespace

LandmarkStart::LandmarkStart(const Task& task) : task_(task), normaliser_(range_if_suited(task)) {}

bool LandmarkStart::beats(const std::vector<double>& price) {
  if (!normaliser_) return false;
  const double rivals = count_rivals(task_, price, Look::kClose, kInfinity);
  if (rivals <= kEasyRivals || prices().empty()) return false;
  if (distance(price, prices(), expected_error_) > kMostErrors) return true;
  const double to_beat = rivals / kMostRivalsRatio;
  return to_beat > kEasyRivals && count_rivals(task_, prices(), Look::kClose, to_beat) < to_beat;
}

const std::vector<double>& LandmarkStart::prices() {
  if (!prices_)
    prices_ = normaliser_ ? gate(task_, {nullptr, duals().data()}).price : std::vector<double>();
  return *prices_;
}

std::vector<double> LandmarkStart::duals() {
  Stopwatch watch(task_.stats.seed_seconds);
  const Landmarks landmarks = find_landmarks(task_.source, *normaliser_, task_.interrupt);
  task_.stats.entries_read += std::int64_t{landmarks.costs.rows} * landmarks.costs.cols;
  const Ladder ladder(landmarks, task_.interrupt);
  const double scale = 1 / normaliser_->inverse_scale;
  // On most kinds of costs this is right to within a factor of two.
  expected_error_ = scale * ladder.temperature(1) * (landmarks.rows.blur + landmarks.cols.blur);
  std::vector<double> v;
  for (const float price : ladder.prices(kRung)) v.push_back(task_.source.sign * scale * price);
  return v;
}

}  // namespace warmlap
