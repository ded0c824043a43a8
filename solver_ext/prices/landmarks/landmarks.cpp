#include "prices/landmarks/landmarks.hpp"

#include <array>
#include <numeric>

namespace warmlap {
namespace {

// More landmarks give better prices, and cost more. There is one for this many, within bounds.
constexpr Index kGroupSize = 16;
constexpr Index kFewestGroups = 32;
constexpr Index kMostGroups = 512;
constexpr Index kMostLandmarkEntries = 1 << 23;

using Point = std::array<float, kProbes>;

// The middle of the k-th of `parts` equal parts.
Index evenly_spaced(Index k, Index parts, Index size) {
  return (2 * std::int64_t{k} + 1) * size / (2 * parts);
}

// What a whole row or column adds to its costs changes nobody's choice.
void centre(Vector<Point>& points) {
  Point mean{};
  for (const Point& point : points) {
    for (Index d = 0; d < kProbes; ++d) mean[d] += (point[d] - points[0][d]) / points.size();
  }
  for (Index d = 0; d < kProbes; ++d) mean[d] += points[0][d];
  for (Point& point : points) {
    for (Index d = 0; d < kProbes; ++d) point[d] -= mean[d];
    const float own = std::accumulate(point.begin(), point.end(), 0.f) / kProbes;
    for (float& value : point) value -= own;
  }
}

float squared_distance(const Point& a, const Point& b) {
  float sum = 0;
  for (Index d = 0; d < kProbes; ++d) sum += (a[d] - b[d]) * (a[d] - b[d]);
  return sum;
}

// For each point, the nearest of `count` evenly spaced ones.
Vector<Index> nearest_of(const Vector<Point>& points, Index count, Interrupt& interrupt) {
  const Index size = Index(points.size());
  Vector<float> centres, half_norms;
  for (Index k = 0; k < count; ++k) {
    const Point& point = points[evenly_spaced(k, count, size)];
    centres.insert(centres.end(), point.begin(), point.end());
    half_norms.push_back(squared_distance(point, {}) / 2);
  }
  Vector<Index> nearest(round_up(size, kLanes));
  float band[kProbes * kLanes] = {};
  for (Index first = 0; first < size; first += kLanes) {
    for (Index k = 0; k < std::min(kLanes, size - first); ++k) {
      for (Index d = 0; d < kProbes; ++d) band[d * kLanes + k] = points[first + k][d];
    }
    kernels().nearest_centres(band, centres.data(), half_norms.data(), count, &nearest[first]);
    interrupt.poll(kLanes * count);
  }
  return nearest;
}

// One round of k-means.
Groups group(Vector<Point> points, Index most, Interrupt& interrupt) {
  const Index size = Index(points.size());
  const Index count = std::min(std::max(std::min(size / kGroupSize, most), kFewestGroups), size);
  centre(points);
  const Vector<Index> group_of = nearest_of(points, count, interrupt);

  struct Group {
    Point mean{};
    Index size = 0;
    Index landmark = 0;
    double distance = kInfinity;
  };
  Vector<Group> groups(count);
  for (Index k = 0; k < size; ++k) {
    Group& own = groups[group_of[k]];
    ++own.size;
    for (Index d = 0; d < kProbes; ++d) own.mean[d] += (points[k][d] - own.mean[d]) / own.size;
  }
  double within = 0, variance = 0;
  for (Index k = 0; k < size; ++k) {
    Group& own = groups[group_of[k]];
    const double distance = squared_distance(points[k], own.mean);
    if (distance < own.distance) own.distance = distance, own.landmark = k;
    within += distance;
    variance += squared_distance(points[k], {});
  }

  Groups found{{}, {}, float(variance > 0 ? within / variance : 0)};
  for (const Group& each : groups) {
    if (each.size == 0) continue;
    found.landmarks.push_back(each.landmark);
    found.sizes.push_back(each.size);
  }
  return found;
}

}  // namespace

Landmarks find_landmarks(const FullRows& source, const Normaliser& normaliser,
                         Interrupt& interrupt) {
  Vector<float> values(round_up(source.cols, kLanes));
  Vector<double> buffer;
  const auto read = [&](Index row) {
    kernels().normalise_row(source.row(row, buffer), normaliser, values.data());
    interrupt.poll(source.cols);
  };

  Vector<Point> row_points(source.rows), col_points(source.cols);
  Index probes[kProbes];
  for (Index d = 0; d < kProbes; ++d) {
    probes[d] = evenly_spaced(d, kProbes, source.cols);
    read(evenly_spaced(d, kProbes, source.rows));
    for (Index col = 0; col < source.cols; ++col) col_points[col][d] = values[col];
  }
  for (Index row = 0; row < source.rows; ++row) {
    double costs[kProbes];
    source.pick(row, probes, kProbes, costs);
    std::transform(costs, costs + kProbes, row_points[row].begin(), normaliser);
  }
  const Index most = std::min(kMostGroups, kMostLandmarkEntries / source.cols);
  Groups rows = group(std::move(row_points), most, interrupt);
  Groups cols = group(std::move(col_points), most, interrupt);

  if (source.rows < source.cols) rows.sizes.push_back(source.cols - source.rows);
  Table costs(Index(rows.sizes.size()), source.cols);
  for (Index k = 0; k < costs.rows; ++k) {
    k < Index(rows.landmarks.size()) ? read(rows.landmarks[k])
                                     : std::fill(values.begin(), values.end(), 0.f);
    costs.set_row(k, values);
  }
  return {std::move(rows), std::move(cols), std::move(costs)};
}

}  // namespace warmlap
