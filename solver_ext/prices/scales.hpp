// Epsilon has no fixed size. It follows each problem's own scales, measured on a sample of rows.
#pragma once

#include "lists/candidates.hpp"

namespace warmlap {

// The gap is averaged over this many of a row's best candidates.
inline constexpr Index kGapCandidates = 8;

struct Scales {
  // Between neighbouring candidates. Zero if all of them tie.
  double gap;
  // From a row's lowest reduced cost to a typical one, ties and big-M costs aside.
  double spread;
  // A smaller step would be lost to rounding.
  double resolution;
};

Scales measure_scales(const Task& task, const Candidates& lists, const Matching& matching);

// Where big-M costs begin among these positive numbers: going up from `start`, or if that is zero
// from the lowest.
double first_jump(const Vector<double>& values, double start);

// Those of `cols` that are far dearer than the rows' favourites, and about as much so for each row.
// The rows are full.
Index count_dear_columns(const Task& task, const Candidates& lists, const Matching& matching,
                         Vector<Index> cols);

}  // namespace warmlap
