// The least and the most that each line may carry, as integers in one unit.
#pragma once

#include "core/problem.hpp"

namespace warmlap {

using Flow = __int128;

// As indices.
enum Axis { kOfRows, kOfCols };

struct Bounds {
  // A side that must be filled has its most for its least. Amounts are rounded only where their
  // total would take more than `bits`.
  explicit Bounds(const Problem& problem, int bits = 124);

  Index count(int axis) const { return Index(most[axis].size()); }
  Flow due() const { return std::min(total[kOfRows], total[kOfCols]); }
  // Gives a solution its amounts, less the specks that come of how the given ones were rounded.
  void ship(const Vector<Flow>& flows, Solution& solution) const;

  Vector<Flow> least[2], most[2];
  Flow total[2] = {};
  int unit = 0;                // As a power of two.
  Flow forgiven = 0;           // So small a shortfall is only rounding.
  bool pairs_are_full_at_one;  // And their lines alone would allow more.
};

}  // namespace warmlap
