// Bounds on all the costs between two sets of vectors, from one matrix product of 16-bit integers.
// That is quicker than one of floats, and has no rounding of its own.
//
// Why they are bounds. Let a and b be two vectors of d coordinates, less a common centre, which
// changes no distance. Each is scaled to a length of Q = 32767, and rounded. Scaled back, these are
// a' and b'. No coordinate has moved by more than half a unit, so |a - a'| <= r |a| with
// r = sqrt(d) / 2Q, and likewise for b. By Cauchy and Schwarz no sum of their products can pass
// (Q + sqrt(d) / 2)^2, which fits 32 bits, and
//
//   |a.b - a'.b'| <= |a - a'| |b| + |a'| |b - b'| <= r (2 + r) |a| |b|.
//
// As 2 |a| |b| <= |a|^2 + |b|^2, the number |a|^2 + |b|^2 - 2 a'.b' is within
// r (2 + r) (|a|^2 + |b|^2) of |a - b|^2. The doubles in all this, and in the true cost, add fewer
// than 8 (d + 8) roundings of |a|^2 + |b|^2. Lengths are padded by more than any underflow. The
// last step of a cost, a root or a halving, keeps the order. A dot product has no centre, and is
// bounded by the inequality above.
#pragma once

#include "core/interrupt.hpp"
#include "core/slab.hpp"
#include "kernels/kernels.hpp"

namespace warmlap {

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
    Vector<double> terms;
    Vector<double> factors;
  };

  const Metric metric_;
  const Index duos_;    // In a vector.
  double longest_ = 0;  // From the centre.
  Side rows_;
  Side cols_;  // In chunks.
};

}  // namespace warmlap
