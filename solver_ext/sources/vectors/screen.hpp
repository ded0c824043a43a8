// Bounds on all the costs between two sets of vectors, from one matrix product of 16-bit integers.
// That is quicker than one of floats, and has no rounding of its own.
//
// Why they are bounds. Let a and b be two vectors of d coordinates, less a common centre, which
// changes no distance. Each is measured in a unit of its own, in which its longest block has a
// length of 32767, and is rounded to a' or b'. By Cauchy and Schwarz, no sum of products within a
// block can then pass 32 bits. No coordinate has moved by more than a half, so with h = sqrt(d) /
// 2,
//
//   |a.b - a'.b'| <= |a - a'| |b| + |a'| |b - b'| <= h |b| + h |a| + h^2.
//
// The blocks' sums lose a few bits to fit 32 together, and so less than one in the last place each.
// All that is a slack for a plus one for b. It bounds a.b, and |a - b|^2 = |a|^2 + |b|^2 - 2 a.b.
// The doubles in all this, and in the true cost, add fewer than 8 (d + 8) roundings of
// |a|^2 + |b|^2. Lengths are padded by more than any underflow. The last step of a cost, a root or
// a halving, keeps the order. A dot product has no centre.
#pragma once

#include "core/interrupt.hpp"
#include "core/slab.hpp"
#include "kernels/kernels.hpp"

namespace warmlap {

// In the time of reading one entry, this many coordinates are multiplied.
inline constexpr Index kMultipliedPerEntry = 32;

class Screen {
 public:
  // The bounds are from below, or with a negative sign from above.
  Screen(Index rows, Index cols, double sign, const MetricCosts& costs, Interrupt& interrupt);

  // For `count` rows, rounded up to a multiple of kProductRows. They are `padded_cols` apart.
  void multiply(Index first, Index count, std::int32_t* products) const;
  // From the row's products.
  void bound(Index row, const std::int32_t* products, double* costs) const;
  double highest_cost() const;

  const Index padded_cols;

 private:
  struct Side {
    Slab<Duo> rounded;
    ScreenTerms<Vector<double>> terms;
  };

  const Metric metric_;
  const Index duos_;    // In a vector.
  int shift_ = 0;       // The bits that each block's sum loses.
  double longest_ = 0;  // From the centre.
  Side rows_;
  Side cols_;  // In chunks.
};

}  // namespace warmlap
