#include "prices/hubs.hpp"

#include <algorithm>
#include <numeric>
#include <random>

#include "core/stopwatch.hpp"
#include "prices/seed.hpp"
#include "sources/part_reader.hpp"

namespace warmlap {
namespace {

// The sample has one row in this many, and takes that share of a scan, up to this many rows.
constexpr Index kRowsPerSampled = 16;
constexpr Index kMostSampled = 2048;

}  // namespace

std::vector<double> prices_against_hubs(const Task& task) {
  Stopwatch watch(task.stats.seed_seconds);
  const RowSource& source = task.source;
  MetricCosts points = *source.points();
  const Index sampled = std::clamp(source.rows / kRowsPerSampled, kPadding, kMostSampled);
  std::vector<double> sample(std::size_t(sampled) * points.dimensions);
  std::minstd_rand random;
  for (std::size_t k = 0; k < sample.size(); k += points.dimensions) {
    kernels().widen(points.row_points, random() % source.rows, points.dimensions, &sample[k]);
  }
  points.row_points = {sample.data()};
  const std::unique_ptr<RowSource> turned =
      open_rows({sampled, source.cols, points}, true, source.sign);
  const Task by_columns = task.on(*turned);
  const std::vector<double> zeros(sampled);
  PartReader reader(by_columns, zeros);
  std::vector<double> price(source.cols), costs;
  for (Index col = 0; col < source.cols; ++col) {
    costs.assign(kPadding, task.limit);
    for_each_allowed(reader.read_best(col), [&](Index, double cost) { costs.push_back(cost); });
    std::partial_sort(costs.begin(), costs.begin() + kPadding, costs.end());
    price[col] = std::accumulate(costs.begin(), costs.begin() + kPadding, 0.0) / kPadding;
  }
  put_top_at_zero(price, source.rows);
  return price;
}

}  // namespace warmlap
