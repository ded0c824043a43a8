// The pairs that a runner-up could use. A matching's excess over the best is at least the rise of
// any of its pairs above u + v, so those that rise far can be left out.
#pragma once

#include "core/buckets.hpp"
#include "core/matching.hpp"
#include "sources/task.hpp"

namespace warmlap {

// Each row's dummy column is a column of its own, after the others. The searches see only rises, so
// whatever is large in all of the costs takes no digits from them.
struct NearPairs {
  struct Choice {
    double rise;
    Index col;
    Index row;
  };

  // It keeps about the `most` that rise least. The top is at zero.
  NearPairs(const Task& task, const Matching& best, std::size_t most);

  // Most duals of a solve leave other pairs tight too, and then every search must go far. These
  // changes of price give each row and its column the same margin on either side.
  Vector<double> balanced_prices(Interrupt& interrupt) const;

  Index rows, cols;
  Vector<Choice> choices;  // By row: its own in the best matching, and then by rise.
  Vector<double> costs;    // Beside them.
  Vector<std::size_t> starts;
  Buckets by_col;
  Vector<double> depth;  // Of each column's price below the top: its rise from being spare.
  double floor;          // No pair that is left out rises less.

 private:
  double unit_ = 1;  // Of the rises, in costs. Their sums must not overflow.
};

}  // namespace warmlap
