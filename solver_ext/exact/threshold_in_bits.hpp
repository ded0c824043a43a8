// Where most pairs are below the bottleneck, lists of them would be renewed again and again. A bit
// for every pair makes each step of the bisection a search of words.
#pragma once

#include "exact/max_matching.hpp"

namespace warmlap {

// No `wanted` pairs are all below `low`, and some are at most `high`.
struct Bracket {
  double low;
  double high;
};

struct Shortfall {
  double worst;
  LargestMatching below;  // Of the pairs that are better.
};

// For one-to-one full rows. `sample` is some of their costs.
Shortfall threshold_in_bits(const Task& task, Index wanted, Bracket bracket, Vector<double> sample);

}  // namespace warmlap
