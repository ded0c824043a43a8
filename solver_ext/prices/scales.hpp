// The engine has no fixed tolerance. It measures each problem's own scales on a sample of rows.
#pragma once

#include "lists/candidates.hpp"

namespace warmlap {

struct Scales {
  // Between neighbouring candidates. Zero if all of them tie.
  double gap;
  // From a row's lowest reduced cost to a typical one, ties and stand-ins for infinity aside.
  double spread;
  // A smaller step would be lost to rounding.
  double resolution;
};

Scales measure_scales(const Task& task, const Candidates& lists, const Matching& matching);

// Where stand-ins begin among these positive numbers: going up from `start`, or if that is zero
// from the lowest.
double first_jump(const std::vector<double>& values, double start);
// This reorders them.
double median(std::vector<double>& values);

// Those of `cols` that are far dearer than the rows' favourites, and about as much so for each row.
Index count_dear_columns(const Task& task, const Candidates& lists, const Matching& matching,
                         const std::vector<Index>& cols);

}  // namespace warmlap
