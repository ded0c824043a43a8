#include "plan/arrangement.hpp"

#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"
#include "core/stopwatch.hpp"

namespace warmlap {
namespace {

// In the plane a tree pays from this many points a side, or this many if few pairs matter or each
// cost is slow. Every further dimension takes this many times more.
constexpr double kFewestForATree = 800;
constexpr double kFewestWhereItGainsMost = 350;
constexpr double kMorePerDimension = 1.68;
// Each side is arranged on a thread of its own from this many on.
constexpr Index kFewestForTwoThreads = 4096;

template <class T>
void follow_origins(std::vector<T>& values, const std::vector<Index>& origins) {
  std::vector<T> moved(values.size());
  for (std::size_t k = 0; k < moved.size(); ++k) moved[k] = values[origins[k]];
  values.swap(moved);
}

template <class T>
void return_to_origins(std::vector<T>& values, const std::vector<Index>& origins) {
  std::vector<T> moved(values.size());
  for (std::size_t k = 0; k < moved.size(); ++k) moved[origins[k]] = values[k];
  values.swap(moved);
}

void rename(std::vector<Index>& members, const std::vector<Index>& origins) {
  for (Index& each : members) each = each < 0 ? each : origins[each];
}

}  // namespace

bool suits_a_tree(Request& request) {
  const auto* points = std::get_if<MetricCosts>(&request.costs.form);
  const Options& options = request.options;
  if (!points || options.maximize || points->dimensions > kMostTreeDimensions) return false;
  if (options.method != Method::kAuto) return options.method != Method::kPlain;
  const bool is_sorted_instead = points->dimensions == 1 && options.cost_limit == kInfinity &&
                                 !request.has_cutoff() && !request.has_capacities() &&
                                 !options.bottleneck;
  if (is_sorted_instead) return false;
  // Sorting takes time for each point, and saves some for each pair.
  const double rows = request.costs.rows, cols = request.costs.cols,
               side = 2 * rows * cols / (rows + cols);
  if (side < kFewestWhereItGainsMost) return false;
  // The tree knows only that a box which shares nothing costs at least 1.
  if (points->metric > Metric::kBoxes) return std::min(options.cost_limit, options.cutoff) <= 1;
  if (points->metric == Metric::kBoxes || points->metric == Metric::kHaversine) return true;
  const bool is_bounded = options.cost_limit < kInfinity || request.has_cutoff();
  return side >= (is_bounded ? kFewestWhereItGainsMost : kFewestForATree) *
                     std::pow(kMorePerDimension, points->dimensions - 2);
}

Arrangement::Arrangement(Request& request) {
  Stopwatch watch(request.solution.stats.scan_seconds);
  Costs& costs = request.costs;
  Options& options = request.options;
  MetricCosts& points = std::get<MetricCosts>(costs.form);
  const int threads = std::min(costs.rows, costs.cols) < kFewestForTwoThreads ? 1 : options.threads;
  parallel_for(2, threads, request.interrupt, [&](int side, int, Interrupt& interrupt) {
    (side ? cols_ : rows_) = Arranged((side ? points.col_points : points.row_points).doubles(),
                                      side ? costs.cols : costs.rows, points.dimensions, interrupt);
  });
  points.row_points = {rows_.points.data()}, points.col_points = {cols_.points.data()};
  points.is_arranged = true;
  request.interrupt.poll(Count{kLanes} * costs.cols);
  follow_origins(options.capacities.rows, rows_.origins),
      follow_origins(options.seed.u, rows_.origins);
  follow_origins(options.capacities.cols, cols_.origins),
      follow_origins(options.seed.v, cols_.origins);
}

void Arrangement::put_back(Solution& solution) const {
  rename(solution.col_of_row, cols_.origins), rename(solution.row_of_col, rows_.origins);
  return_to_origins(solution.col_of_row, rows_.origins),
      return_to_origins(solution.row_of_col, cols_.origins);
  return_to_origins(solution.u, rows_.origins), return_to_origins(solution.v, cols_.origins);
  return_to_origins(solution.pair_cost, rows_.origins);
  if (!solution.pairs) return;
  for (Pair& pair : *solution.pairs)
    pair.row = rows_.origins[pair.row], pair.col = cols_.origins[pair.col];
}

void Arrangement::put_back(Shortage& shortage) const {
  rename(shortage.rows, rows_.origins), rename(shortage.cols, cols_.origins);
}

}  // namespace warmlap
