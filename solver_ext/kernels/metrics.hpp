// Kernels that compute rows of costs from points and boxes.
#pragma once

#include "kernels/simd.hpp"

namespace warmlap {
namespace {

constexpr double kEarthRadiusMetres = 6371008.8;
constexpr double kHalfPi = 1.5707963267948966;

// The Taylor series of asin(x) / x in x^2. These many terms reach full precision for x <= 1/2.
struct ArcsineSeries {
  static constexpr int kTerms = 25;
  double coefficient[kTerms] = {};

  constexpr ArcsineSeries() {
    double central = 1;
    for (int n = 0; n < kTerms; ++n) {
      coefficient[n] = central / (2 * n + 1);
      central *= (2.0 * n + 1) / (2 * n + 2);
    }
  }
};

inline Vec arcsine(Vec x) {
  constexpr ArcsineSeries series;
  const auto is_large = x > 0.5;
  // asin(x) = pi/2 - 2 asin(sqrt((1 - x) / 2))
  if (bits_below(splat(0.5), x)) x = is_large ? sqrt(max(1 - x, Vec{}) / 2) : x;
  Vec value{};
  for (int n = series.kTerms; n-- > 0;) value = value * (x * x) + series.coefficient[n];
  value *= x;
  return is_large ? kHalfPi - 2 * value : value;
}

template <Metric metric>
inline Vec finish_distance(Vec total) {
  if (metric == Metric::kEuclidean) return sqrt(total);
  if (metric == Metric::kCosine) return total / 2;
  if (metric == Metric::kHaversine) return 2 * kEarthRadiusMetres * arcsine(sqrt(total) / 2);
  return total;
}

// One chunk of columns serves every point while it is in the cache.
template <Metric metric>
void distance_rows(PointColumns columns, const double* points, Index count, double* out) {
  const std::int64_t size = columns.padded_size;
  for (Index k = 0; k < size; k += kLanes) {
    const double* chunk = columns.coordinates + std::int64_t{k} * columns.dimensions;
    for (std::int64_t p = 0; p < count; ++p) {
      Vec totals[kVectorsPerChunk] = {};
      for (std::int64_t d = 0; d < columns.dimensions; ++d) {
        const double own = points[p * columns.dimensions + d];
        for (Index w = 0; w < kVectorsPerChunk; ++w) {
          const Vec delta = own - load(chunk + d * kLanes + w * kWidth);
          totals[w] += metric == Metric::kCityblock ? max(delta, -delta) : delta * delta;
        }
      }
      for (Index w = 0; w < kVectorsPerChunk; ++w) {
        store(out + p * size + k + w * kWidth, finish_distance<metric>(totals[w]));
      }
    }
  }
}

void box_rows(PointColumns columns, const double* boxes, Index count, double* out) {
  for (const double* box = boxes; box < boxes + 4 * count; box += 4, out += columns.padded_size) {
    const Vec left = splat(box[0]), top = splat(box[1]);
    const Vec right = splat(box[2]), bottom = splat(box[3]);
    const Vec area = (right - left) * (bottom - top);
    for (Index k = 0; k < columns.padded_size; k += kLanes) {
      for (Index w = 0; w < kLanes; w += kWidth) {
        const double* other = columns.coordinates + 4 * std::int64_t{k} + w;
        const Vec x1 = load(other), y1 = load(other + kLanes);
        const Vec x2 = load(other + 2 * kLanes), y2 = load(other + 3 * kLanes);
        const Vec shared =
            max(min(x2, right) - max(x1, left), Vec{}) * max(min(y2, bottom) - max(y1, top), Vec{});
        Vec cost = splat(1);
        // Few boxes overlap, and division is slow.
        if (bits_below(Vec{}, shared)) {
          cost = shared > 0 ? 1 - shared / (area + (x2 - x1) * (y2 - y1) - shared) : cost;
        }
        store(out + k + w, cost);
      }
    }
  }
}

// Rounding is monotonic in every step but the arcsine, which this margin covers.
constexpr double kSurelyBelow = 1 - 0x1p-48;

template <Metric metric>
void distance_bounds(PointColumns boxes, const double* point, double* out) {
  for (Index k = 0; k < boxes.padded_size; k += kWidth) {
    const double* low = boxes.coordinates + (k - k % kLanes) * 2 * boxes.dimensions + k % kLanes;
    Vec total{};
    for (Index d = 0; d < boxes.dimensions; ++d, low += 2 * kLanes) {
      const Vec delta = max(max(load(low) - point[d], point[d] - load(low + kLanes)), Vec{});
      total += metric == Metric::kCityblock ? delta : delta * delta;
    }
    store(out + k, finish_distance<metric>(total) * kSurelyBelow);
  }
}

template <Metric metric>
struct Known {
  static constexpr Metric value = metric;
};

template <class Kernel>
inline void with_distance(Metric metric, Kernel kernel) {
  if (metric == Metric::kEuclidean) kernel(Known<Metric::kEuclidean>{});
  if (metric == Metric::kSquaredEuclidean) kernel(Known<Metric::kSquaredEuclidean>{});
  if (metric == Metric::kCityblock) kernel(Known<Metric::kCityblock>{});
  if (metric == Metric::kCosine) kernel(Known<Metric::kCosine>{});
  if (metric == Metric::kHaversine) kernel(Known<Metric::kHaversine>{});
}

void metric_rows(const PointColumns& columns, const double* points, Index count, double* out) {
  if (columns.metric == Metric::kBoxes) return box_rows(columns, points, count, out);
  with_distance(columns.metric, [&](auto known) {
    distance_rows<decltype(known)::value>(columns, points, count, out);
  });
}

void metric_bounds(const PointColumns& boxes, const double* point, double* out) {
  with_distance(boxes.metric,
                [&](auto known) { distance_bounds<decltype(known)::value>(boxes, point, out); });
}

}  // namespace
}  // namespace warmlap
