// A few of a problem's costs, for the plan to judge it by.
#pragma once

#include "sources/task.hpp"

namespace warmlap {

// The side of the sample of a large problem.
inline constexpr Index kSampleSide = 48;

// Where some random rows and columns cross. It is empty for sparse costs.
struct Sample {
  explicit Sample(const Task& task);

  Index side() const { return Index(rows.size()); }
  double at(Index row, Index col) const { return costs[row * side() + col]; }

  Vector<Index> rows;
  Vector<Index> cols;
  Vector<double> costs;
};

// The share of exchanges between two pairs that change nothing.
double share_of_tied_swaps(const Sample& sample);

// Whether what one exchange gains says nothing of the others. In a geometry it says much.
bool looks_like_noise(const Sample& sample);

// Whether two of its rows are the same, or two of its columns.
bool has_equal_lines(const Sample& sample);

// Whether the negative costs spread over so many powers of two that no epsilon suits them all.
bool gains_span_many_decades(const Sample& sample);

// The sample's costs, and what may be too rare for it: the ends of a few rows' ranges, and the
// highest cost of a column. For sparse costs, a few rows.
Vector<double> typical_costs(const Task& task, const Sample& sample);

// A limit or a big M is far when it is this many times the other costs' range above them. A
// nearer one often leaves rows out that could be matched, and is reached by few bids anyway.
inline constexpr double kFar = 4;

inline bool is_far(double cost, double lowest, double highest) {
  return cost - highest > kFar * (highest - lowest);
}

// How some costs lie, leaving out those from `limit` up.
struct Bands {
  Bands(const Vector<double>& costs, double limit);

  bool has_a_far_big_m() const {
    return repeats_highest && is_far(highest, lowest, second_highest);
  }

  bool has_forbidden = false;
  double lowest = kInfinity;
  double highest = -kInfinity;
  double second_highest = -kInfinity;
  double share_at_highest = 0;
  bool repeats_highest = false;
  // Cut in the middle, they fall into two bands with this gap between them, and these widths
  // together.
  double middle = 0;
  double gap = 0;
  double widths = 0;
};

}  // namespace warmlap
