// The overlap of two boxes that are turned. By Green's theorem, the area that a polygon shares with
// a box is the integral of x dy round the polygon, with x and y each clamped to the box. That is
// continuous in the corners, so edges that touch or nearly coincide are no special case.
//
// solver/turned.py does the same arithmetic in the same order.
#pragma once

#include "kernels/simd.hpp"

namespace warmlap {
namespace {

inline double size_of(double value) { return __builtin_fabs(value); }
inline double clamped(double value, double half) { return min(max(value, -half), half); }

// Along one edge, for a box at the origin.
inline double edge_integral(double x0, double y0, double x1, double y1, double half_x,
                            double half_y) {
  const double from = clamped(y0, half_y), to = clamped(y1, half_y);
  if (from == to) return 0;
  const double start = x0 + (from - y0) / (y1 - y0) * (x1 - x0),
               end = x1 + (to - y1) / (y1 - y0) * (x1 - x0);
  const double low = min(start, end), high = max(start, end);
  const double left = clamped(low, half_x), right = clamped(high, half_x);
  const double below = max(min(high, -half_x) - low, 0.0),
               above = max(high - max(low, half_x), 0.0);
  const double span = below + (right - left) + above;
  const double sum = (right - left) * (left + right) / 2 + half_x * (above - below);
  return (to - from) * (span > 0 ? sum / span : left);
}

inline double turned_area(const double* box) {
  return 4 * box[turned::kHalfLength] * box[turned::kHalfWidth];
}

// In the frame of the first box.
inline double shared_turned_area(const double* a, const double* b) {
  using namespace turned;
  const double across = b[kX] - a[kX], down = b[kY] - a[kY];
  const double x = across * a[kCosine] + down * a[kSine], y = down * a[kCosine] - across * a[kSine];
  const double sine = a[kCosine] * b[kSine] - a[kSine] * b[kCosine];
  const double cosine = sine == 0 ? 1 : a[kCosine] * b[kCosine] + a[kSine] * b[kSine];
  const double ux = b[kHalfLength] * cosine, uy = b[kHalfLength] * sine;
  const double wx = -b[kHalfWidth] * sine, wy = b[kHalfWidth] * cosine;
  const double half_x = a[kHalfLength], half_y = a[kHalfWidth];
  // Boxes that a line separates share nothing at all, whatever rounding would make of it.
  if (size_of(x) >= half_x + size_of(ux) + size_of(wx) ||
      size_of(y) >= half_y + size_of(uy) + size_of(wy) ||
      size_of(x * cosine + y * sine) >=
          b[kHalfLength] + half_x * size_of(cosine) + half_y * size_of(sine) ||
      size_of(y * cosine - x * sine) >=
          b[kHalfWidth] + half_x * size_of(sine) + half_y * size_of(cosine))
    return 0;
  const double xs[] = {x + ux + wx, x - ux + wx, x - ux - wx, x + ux - wx};
  const double ys[] = {y + uy + wy, y - uy + wy, y - uy - wy, y + uy - wy};
  double area = 0;
  for (int k = 0; k < 4; ++k)
    area += edge_integral(xs[k], ys[k], xs[(k + 1) % 4], ys[(k + 1) % 4], half_x, half_y);
  return min(max(area, 0.0), turned_area(a));
}

// The smaller box goes first, so that it rounds little, and alike whichever side it is on.
inline double turned_cost(const double* a, const double* b) {
  using namespace turned;
  double order = turned_area(b) - turned_area(a);
  for (int d = kX; d < kZ && order == 0; ++d) order = b[d] - a[d];
  const double area = order < 0 ? shared_turned_area(b, a) : shared_turned_area(a, b);
  const double reach = a[kHalfHeight] + b[kHalfHeight] - size_of(b[kZ] - a[kZ]);
  const double shared = area * min(reach, 2 * min(a[kHalfHeight], b[kHalfHeight]));
  const double covered =
      turned_area(a) * (2 * a[kHalfHeight]) + turned_area(b) * (2 * b[kHalfHeight]) - shared;
  return shared > 0 ? max(1 - shared / covered, 0.0) : 1;
}

}  // namespace
}  // namespace warmlap
