// Kernels that compute rows of costs from points and boxes.
#pragma once

#include "kernels/turned.hpp"

namespace warmlap {
namespace {

constexpr double kHalfPi = 1.5707963267948966;

// The Taylor series of asin(x) / x in x^2. These many terms reach full precision for x <= 1/2.
struct ArcsineSeries {
  static constexpr int kTerms = 25;
  // These do up to kNear, which is about 400 km.
  static constexpr int kNearTerms = 6;
  static constexpr double kNear = 0x1p-5;
  double coefficient[kTerms] = {};

  constexpr ArcsineSeries() {
    double central = 1;
    for (int n = 0; n < kTerms; ++n) {
      coefficient[n] = central / (2 * n + 1);
      central *= (2.0 * n + 1) / (2 * n + 2);
    }
  }
};

template <int terms>
inline Vec arcsine_series(Vec x) {
  constexpr ArcsineSeries series;
  Vec value = splat(series.coefficient[terms - 1]);
  for (int n = terms - 1; n-- > 0;) value = value * (x * x) + series.coefficient[n];
  return value * x;
}

inline Vec arcsine(Vec x) {
  const Vec near = arcsine_series<ArcsineSeries::kNearTerms>(x);
  if (!bits_below(splat(ArcsineSeries::kNear), x)) return near;
  const auto is_large = x > 0.5;
  // asin(x) = pi/2 - 2 asin(sqrt((1 - x) / 2))
  const Vec far = arcsine_series<ArcsineSeries::kTerms>(is_large ? sqrt(max(1 - x, Vec{}) / 2) : x);
  return is_large ? kHalfPi - 2 * far : x > ArcsineSeries::kNear ? far : near;
}

template <Metric metric>
inline Vec finish_distance(Vec total) {
  if (metric == Metric::kEuclidean) return sqrt(total);
  if (metric == Metric::kCosine) return total / 2;
  if (metric == Metric::kHaversine) return 2 * kEarthRadiusMetres * arcsine(sqrt(total) / 2);
  return total;
}

// From one point to `size` columns of a chunk. Every cost comes from here, so it always rounds
// alike.
template <Metric metric, Index size>
[[gnu::always_inline]] inline void costs_to(const double* point, const double* columns,
                                            Index dimensions, double* out) {
  Vec totals[size / kWidth] = {};
  for (std::int64_t d = 0; d < dimensions; ++d) {
    for (Index w = 0; w < size / kWidth; ++w) {
      const Vec other = load(columns + d * kLanes + w * kWidth), delta = point[d] - other;
      if (metric == Metric::kChebyshev) {
        totals[w] = max(max(delta, -delta), totals[w]);
      } else {
        totals[w] += metric == Metric::kCityblock ? max(delta, -delta)
                     : metric == Metric::kDot     ? point[d] * other
                                                  : delta * delta;
      }
    }
  }
  for (Index w = 0; w < size / kWidth; ++w)
    store(out + w * kWidth, finish_distance<metric>(totals[w]));
}

// Of a box with others, from their corners.
inline Vec shared_area(const double* box, Vec x1, Vec y1, Vec x2, Vec y2) {
  return max(min(x2, splat(box[2])) - max(x1, splat(box[0])), Vec{}) *
         max(min(y2, splat(box[3])) - max(y1, splat(box[1])), Vec{});
}

inline double area_of(const double* box) { return (box[2] - box[0]) * (box[3] - box[1]); }

// What GIoU and DIoU add to 1 - IoU.
template <Metric metric>
inline Vec remoteness(const double* box, Vec x1, Vec y1, Vec x2, Vec y2, Vec covered) {
  const Vec width = max(x2, splat(box[2])) - min(x1, splat(box[0]));
  const Vec height = max(y2, splat(box[3])) - min(y1, splat(box[1]));
  if (metric == Metric::kGiou) {
    const Vec hull = width * height;
    return hull > covered ? (hull - covered) / hull : Vec{};
  }
  const Vec across = (box[0] + box[2] - (x1 + x2)) / 2, down = (box[1] + box[3] - (y1 + y2)) / 2;
  const Vec diagonal = width * width + height * height;
  return diagonal > 0 ? (across * across + down * down) / diagonal : Vec{};
}

template <Metric metric, Index size>
[[gnu::always_inline]] inline void box_costs_to(const double* given, const double* columns,
                                                double* out) {
  const double box[] = {given[0], given[1], given[2], given[3]};
  for (Index w = 0; w < size; w += kWidth) {
    const Vec x1 = load(columns + w), y1 = load(columns + w + kLanes);
    const Vec x2 = load(columns + w + 2 * kLanes), y2 = load(columns + w + 3 * kLanes);
    const Vec shared = shared_area(box, x1, y1, x2, y2);
    Vec cost = splat(1);
    if constexpr (metric == Metric::kTurned) {
      store(out + w, cost);
      for (unsigned near = bits_below(Vec{}, shared); near; near &= near - 1) {
        const Index lane = w + __builtin_ctz(near);
        double other[turned::kCoordinates];
        for (int d = 0; d < turned::kCoordinates; ++d) other[d] = columns[lane + d * kLanes];
        out[lane] = turned_cost(given, other);
      }
      continue;
    }
    const auto covered = [&] { return area_of(box) + (x2 - x1) * (y2 - y1) - shared; };
    // Few boxes overlap, and division is slow.
    if (bits_below(Vec{}, shared)) cost = shared > 0 ? 1 - shared / covered() : cost;
    if (metric != Metric::kBoxes) cost += remoteness<metric>(box, x1, y1, x2, y2, covered());
    store(out + w, cost);
  }
}

template <Metric metric, Index size>
[[gnu::always_inline]] inline void metric_costs(const double* point, const double* columns,
                                                Index dimensions, double* out) {
  if constexpr (is_between_boxes(metric)) {
    box_costs_to<metric, size>(point, columns, out);
  } else {
    costs_to<metric, size>(point, columns, dimensions, out);
  }
}

template <Metric metric>
struct Known {
  static constexpr Metric value = metric;
};

template <class Kernel>
inline auto with_metric(Metric metric, Kernel kernel) {
  if (metric == Metric::kEuclidean) return kernel(Known<Metric::kEuclidean>{});
  if (metric == Metric::kSquaredEuclidean) return kernel(Known<Metric::kSquaredEuclidean>{});
  if (metric == Metric::kCityblock) return kernel(Known<Metric::kCityblock>{});
  if (metric == Metric::kCosine) return kernel(Known<Metric::kCosine>{});
  if (metric == Metric::kHaversine) return kernel(Known<Metric::kHaversine>{});
  if (metric == Metric::kChebyshev) return kernel(Known<Metric::kChebyshev>{});
  if (metric == Metric::kDot) return kernel(Known<Metric::kDot>{});
  if (metric == Metric::kGiou) return kernel(Known<Metric::kGiou>{});
  if (metric == Metric::kDiou) return kernel(Known<Metric::kDiou>{});
  if (metric == Metric::kTurned) return kernel(Known<Metric::kTurned>{});
  return kernel(Known<Metric::kBoxes>{});
}

// One chunk of columns serves every point while it is in the cache.
void metric_rows(const PointColumns& columns, const double* points, Index count, double* out) {
  with_metric(columns.metric, [=](auto known) {
    const std::int64_t size = columns.padded_size, dimensions = columns.dimensions;
    for (std::int64_t k = 0; k < size; k += kLanes) {
      for (std::int64_t p = 0; p < count; ++p) {
        metric_costs<decltype(known)::value, kLanes>(points + p * dimensions,
                                                     columns.coordinates + k * dimensions,
                                                     dimensions, out + p * size + k);
      }
    }
  });
}

// With no branch, since which boxes meet cannot be predicted.
void mark_overlaps(const PointColumns& boxes, const double* box, std::uint64_t* words) {
  const Vec x1 = splat(box[0]), y1 = splat(box[1]), x2 = splat(box[2]), y2 = splat(box[3]);
  std::uint64_t word = 0;
  for (std::int64_t k = 0; k < boxes.padded_size; k += kLanes) {
    word = k % 64 ? word : 0;
    for (Index w = 0; w < kLanes; w += kWidth) {
      const double* const own = boxes.coordinates + k * boxes.dimensions + w;
      const Vec across = min(x2, load(own + 2 * kLanes)) - max(x1, load(own)),
                down = min(y2, load(own + 3 * kLanes)) - max(y1, load(own + kLanes));
      word |= std::uint64_t{bits_below(Vec{}, min(across, down))} << (k + w) % 64;
    }
    words[k / 64] = word;
  }
}

void metric_picks(const PointColumns& columns, const double* point, const Index* cols, Index count,
                  double* out) {
  with_metric(columns.metric, [=](auto known) {
    double costs[kWidth];
    for (Index k = 0, last = -1; k < count; ++k) {
      const unsigned col = cols[k], first = col - col % kWidth;
      if (Index(first) != last) {
        const double* chunk =
            columns.coordinates + std::int64_t{col - col % kLanes} * columns.dimensions;
        metric_costs<decltype(known)::value, kWidth>(point, chunk + first % kLanes,
                                                     columns.dimensions, costs);
      }
      out[k] = costs[col % kWidth], last = first;
    }
  });
}

}  // namespace
}  // namespace warmlap
