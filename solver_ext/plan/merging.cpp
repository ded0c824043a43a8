#include "plan/merging.hpp"

#include <algorithm>
#include <cmath>
#include <random>
#include <string_view>
#include <unordered_map>
#include <utility>

#include "plan/arrangement.hpp"

namespace warmlap {
namespace {

// Merging pays if a point shares its place with this many others, on average.
constexpr double kManyTwins = 8;
// They are counted in a sample of this many times the root of the points.
constexpr double kSampled = 2;

struct Side {
  Side(const Request& request, bool is_rows)
      : points(std::get<MetricCosts>(request.costs.form)),
        first((is_rows ? points.row_points : points.col_points).doubles()),
        count(is_rows ? request.costs.rows : request.costs.cols) {}

  const double* point(Index k) const { return first + std::size_t(k) * points.dimensions; }
  std::string_view bytes(Index k) const {
    return {reinterpret_cast<const char*>(point(k)), points.dimensions * sizeof(double)};
  }

  double twins() const {
    const Index sampled = std::min(count, Index(kSampled * std::sqrt(count)));
    std::minstd_rand random;
    std::vector<std::pair<std::size_t, Index>> marks(sampled);
    for (auto& [mark, k] : marks) mark = std::hash<std::string_view>()(bytes(k = random() % count));
    std::sort(marks.begin(), marks.end());
    marks.erase(std::unique(marks.begin(), marks.end()), marks.end());
    double clashes = 0;
    for (std::size_t k = 1, run = 0; k < marks.size(); ++k) {
      clashes += run = marks[k].first == marks[k - 1].first ? run + 1 : 0;
    }
    return 2 * clashes * count / (double(sampled) * sampled);
  }

  const MetricCosts points;
  const double* const first;
  const Index count;
};

}  // namespace

bool has_repeated_points(Request& request) {
  if (request.has_capacities() || !suits_a_tree(request)) return false;
  const double many = request.options.method == Method::kAuto ? kManyTwins : 1;
  return Side(request, true).twins() >= many || Side(request, false).twins() >= many;
}

Merging::Merging(Request& request)
    : merges_rows_(Side(request, true).twins() > Side(request, false).twins()) {
  const Side side(request, merges_rows_);
  std::unordered_map<std::string_view, Index> numbers;
  std::vector<Count> capacity;
  std::vector<double>& duals = merges_rows_ ? request.options.seed.u : request.options.seed.v;
  for (Index k = 0; k < side.count; ++k) {
    const auto [found, is_new] = numbers.try_emplace(side.bytes(k), Index(capacity.size()));
    if (is_new) {
      capacity.push_back(0);
      places_.insert(places_.end(), side.point(k), side.point(k + 1));
      if (!duals.empty()) duals[found->second] = duals[k];
    }
    place_of_.push_back(found->second);
    ++capacity[found->second];
    request.interrupt.poll(2 * kLanes);
  }
  const Index places = Index(capacity.size());
  members_ = Buckets(places, side.count, [&](Index k) { return place_of_[k]; });
  if (!duals.empty()) duals.resize(places);

  Costs& costs = request.costs;
  MetricCosts& points = std::get<MetricCosts>(costs.form);
  Capacities& capacities = request.options.capacities;
  capacities = {std::vector<Count>(costs.rows, 1), std::vector<Count>(costs.cols, 1)};
  (merges_rows_ ? points.row_points : points.col_points) = {places_.data()};
  (merges_rows_ ? costs.rows : costs.cols) = places;
  (merges_rows_ ? capacities.rows : capacities.cols) = std::move(capacity);
}

void Merging::put_back(Solution& solution) const {
  std::vector<Pair> pairs = *std::exchange(solution.pairs, {});
  if (merges_rows_) transpose(pairs), solution.u.swap(solution.v);
  const Index rows = Index(solution.u.size()), cols = Index(place_of_.size());
  Answer answer{std::vector<Index>(rows, kFree),
                std::vector<Index>(cols, kFree),
                solution.u,
                {},
                std::vector<double>(rows)};
  for (const Index place : place_of_) answer.v.push_back(solution.v[place]);
  std::vector<Index> given(solution.v.size());
  for (const Pair& pair : pairs) {
    const Index col = members_[pair.col].begin()[given[pair.col]++];
    answer.col_of_row[pair.row] = col, answer.row_of_col[col] = pair.row;
    answer.pair_cost[pair.row] = pair.cost;
    answer.u[pair.row] = pair.cost - answer.v[col];
  }
  if (merges_rows_) answer.transpose();
  static_cast<Answer&>(solution) = std::move(answer);
}

void Merging::put_back(Shortage& shortage) const {
  std::vector<Index>& named = merges_rows_ ? shortage.rows : shortage.cols;
  for (const Index place : std::exchange(named, {})) {
    named.insert(named.end(), members_[place].begin(), members_[place].end());
  }
}

}  // namespace warmlap
