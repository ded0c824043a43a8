// The pairs that a runner-up could use. A matching's excess over the best is at least the rise of
// any of its pairs above u + v, so those that rise far can be left out.
#pragma once

#include <vector>

#include "sources/task.hpp"

namespace warmlap {

// Sums of a few costs then neither overflow nor lose whole numbers, where it is wider than double.
using Sum = long double;

// Each row's exit is a column of its own, after the others.
struct NearPairs {
  struct Choice {
    double cost;
    double rise;  // Rounded down.
    Index col;
  };

  // It keeps about the `most` that rise least, and none that rises by `bound` or more.
  NearPairs(const Task& task, const Answer& best, std::size_t most, Sum bound);

  // Most duals of a solve leave other pairs tight too, and then every search must go far. These
  // give each row and its column the same margin on either side.
  std::vector<Sum> balanced_prices(const Answer& best, Interrupt& interrupt) const;

  Index rows, cols;
  std::vector<Choice> choices;  // By row: its own in the best matching, and then by rise.
  std::vector<std::size_t> starts;
  Sum floor;                             // No pair that is left out rises less.
};

}  // namespace warmlap
