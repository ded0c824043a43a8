// Quick checks of a frame's inputs. What fails one may still be valid, and is then left to Python,
// which can name a fault.
#pragma once

#include <algorithm>
#include <cmath>

#include "kernels/kernels.hpp"

namespace warmlap {

// In the order of Python's BoxFormat, which goes on with the turned ones.
enum class BoxFormat { kCorners, kCornerAndSize, kCentreAndSize };

inline constexpr double kLargestCoordinate = 1e150;
// Whole labels below this serve as classes as they are.
inline constexpr Index kSmallLabels = 1024;

template <class T>
bool has_no_nan(const T* values, std::size_t count) {
  return std::count_if(values, values + count, [](T each) { return each != each; }) == 0;
}

// Makes each box x1, y1, x2, y2.
inline bool turn_into_corners(double* boxes, Index count, BoxFormat format) {
  bool are_sound = true;
  for (double* box = boxes; box < boxes + 4 * std::size_t(count); box += 4) {
    for (const int axis : {0, 1}) {
      double &low = box[axis], &high = box[axis + 2];
      are_sound &= std::abs(low) <= kLargestCoordinate && std::abs(high) <= kLargestCoordinate;
      if (format == BoxFormat::kCornerAndSize) high = low + high;
      if (format == BoxFormat::kCentreAndSize) {
        const double half = high / 2;
        high = low + half, low = low - half;
      }
      are_sound &= low <= high;
    }
  }
  return are_sound;
}

// `scales` has room for one number a point. Under cosine it gets the inverses of their lengths.
inline bool are_sound_points(const Coordinates& points, Index count, Index dimensions,
                             Metric metric, double* scales) {
  constexpr double kSmallestSquare = 1e-280;
  const bool is_cosine = metric == Metric::kCosine;
  if (metric == Metric::kHaversine || (is_cosine && dimensions <= kMostTreeDimensions))
    return false;
  kernels().squared_lengths(points, count, dimensions, scales);
  for (double* square = scales; square < scales + count; ++square) {
    if (!(*square < kLargestCoordinate * kLargestCoordinate / 2) ||
        (is_cosine && *square <= kSmallestSquare))
      return false;
    if (is_cosine) *square = 1 / std::sqrt(*square);
  }
  return true;
}

}  // namespace warmlap
