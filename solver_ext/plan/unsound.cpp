#include "plan/unsound.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace warmlap {
namespace {

template <class T>
bool is_sound(const T* point, const MetricCosts& costs) {
  if (is_between_boxes(costs.metric)) return point[0] <= point[2] && point[1] <= point[3];
  return std::none_of(point, point + costs.dimensions, [](T each) { return std::isnan(each); });
}

struct Side {
  Side(const MetricCosts& costs, Coordinates given, Index count, const std::vector<Count>& room)
      : count(count), capacities_(room) {
    for (Index k = 0; k < count; ++k) {
      const std::size_t start = std::size_t(k) * costs.dimensions;
      const bool is_kept = given.is_float32
                               ? is_sound(static_cast<const float*>(given.data) + start, costs)
                               : is_sound(given.doubles() + start, costs);
      (is_kept ? kept : dropped).push_back(k);
      total += capacity(k), kept_total += is_kept ? capacity(k) : 0;
    }
  }

  Count capacity(Index k) const {
    return capacities_.empty() ? 1 : capacities_[capacities_.size() > 1 ? k : 0];
  }

  template <class T>
  std::vector<T> pick(const T* values, std::size_t width = 1) const {
    std::vector<T> picked;
    for (const Index k : kept)
      picked.insert(picked.end(), values + k * width, values + (k + 1) * width);
    return picked;
  }

  Coordinates copy(Coordinates given, Index dimensions) {
    if (given.scales) given.scales = (scales_ = pick(given.scales)).data();
    if (given.is_float32) {
      given.data = (floats_ = pick(static_cast<const float*>(given.data), dimensions)).data();
    } else {
      given.data = (doubles_ = pick(given.doubles(), dimensions)).data();
    }
    return given;
  }

  void narrow(std::vector<Count>& room, std::vector<double>& duals) const {
    if (room.size() > 1) room = pick(room.data());
    if (!duals.empty()) duals = pick(duals.data());
  }

  void rename(std::vector<Index>& members) const {
    for (Index& each : members) each = each < 0 ? each : kept[each];
  }

  template <class T>
  void widen(std::vector<T>& values, T for_the_dropped) const {
    std::vector<T> all(count, for_the_dropped);
    for (std::size_t k = 0; k < kept.size(); ++k) all[kept[k]] = values[k];
    values.swap(all);
  }

  const Index count;
  std::vector<Index> kept, dropped;
  Count total = 0, kept_total = 0;

 private:
  const std::vector<Count>& capacities_;
  std::vector<double> doubles_, scales_;
  std::vector<float> floats_;
};

// If the side that must be filled has lost a member, or the other too much of its room.
std::optional<Shortage> shortage_of(const Side& filled, const Side& other) {
  for (const Index k : filled.dropped) {
    if (filled.capacity(k) > 0) return Shortage{{k}, {}, true, 0};
  }
  if (other.kept_total >= filled.total) return {};
  return Shortage{filled.kept, other.kept, true, other.kept_total};
}

// Whatever has room must have the highest dual of its side.
void widen_duals(Solution& solution, const Side& rows, const Side& cols, const Options& options) {
  const double sign = options.maximize ? -1 : 1;
  const auto highest = [&](const std::vector<double>& duals) {
    double most = duals.empty() ? 0 : -kInfinity;
    for (const double dual : duals) most = std::max(most, sign * dual);
    return most;
  };
  double u = highest(solution.u), v = highest(solution.v);
  if (options.cost_limit < kInfinity) {
    // Both sides now have room, so the two must add up to the limit.
    const Count made = solution.pairs
                           ? solution.pairs->size()
                           : std::count_if(solution.col_of_row.begin(), solution.col_of_row.end(),
                                           [](Index col) { return col >= 0; });
    if (made == rows.kept_total && made < rows.total) {
      u = options.cost_limit - v;
    } else if (made == cols.kept_total) {
      v = options.cost_limit - u;
    }
  }
  rows.widen(solution.u, sign * u), cols.widen(solution.v, sign * v);
}

void put_back(Solution& solution, const Side& rows, const Side& cols, const Options& options) {
  rows.rename(solution.shortage.rows), cols.rename(solution.shortage.cols);
  if (solution.status != Status::kOptimal) return;
  widen_duals(solution, rows, cols, options);
  cols.rename(solution.col_of_row), rows.widen(solution.col_of_row, kFree);
  rows.rename(solution.row_of_col), cols.widen(solution.row_of_col, kFree);
  for (RunnerUp& each : solution.runners_up) {
    cols.rename(each.col_of_row), rows.widen(each.col_of_row, kFree);
  }
  if (solution.bottleneck) {
    std::vector<Index>& shut_in = solution.bottleneck->shut_in;
    rows.rename(shut_in);
    shut_in.insert(shut_in.end(), rows.dropped.begin(), rows.dropped.end());
  }
  if (!solution.pairs) return;
  for (Pair& pair : *solution.pairs) pair.row = rows.kept[pair.row], pair.col = cols.kept[pair.col];
}

}  // namespace

std::optional<Solution> solve_without_the_unsound(
    const Costs& costs, const Options& options,
    const std::function<Solution(const Costs&, Options)>& solve) {
  MetricCosts points = std::get<MetricCosts>(costs.form);
  Side rows(points, points.row_points, costs.rows, options.capacities.rows);
  Side cols(points, points.col_points, costs.cols, options.capacities.cols);
  if (rows.dropped.empty() && cols.dropped.empty()) return {};

  Solution solution;
  if (!options.partial && options.cost_limit == kInfinity) {
    const bool is_turned = cols.total < rows.total;
    if (const auto shortage = is_turned ? shortage_of(cols, rows) : shortage_of(rows, cols)) {
      solution.status = Status::kInfeasible, solution.shortage = *shortage;
      if (is_turned) solution.shortage.transpose();
      return solution;
    }
  }
  Options narrowed = options;
  rows.narrow(narrowed.capacities.rows, narrowed.seed.u);
  cols.narrow(narrowed.capacities.cols, narrowed.seed.v);
  points.row_points = rows.copy(points.row_points, points.dimensions);
  points.col_points = cols.copy(points.col_points, points.dimensions);
  solution = solve({Index(rows.kept.size()), Index(cols.kept.size()), points}, std::move(narrowed));
  put_back(solution, rows, cols, options);
  return solution;
}

}  // namespace warmlap
