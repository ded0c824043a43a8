// Where a solve starts. Any numbers will do, since a poor guess costs only time.
#pragma once

#include "core/problem.hpp"

namespace warmlap {

struct Guess {
  Vector<double> price;     // With the top at zero. Empty if there is no guess.
  Vector<Pair> pairs = {};  // Most guesses have none. Their costs are not used.
  // With capacities, a row whose reduced costs are all above this starts out unmatched.
  double dummy_cost = kInfinity;
  const FirstScan* first_scan = nullptr;  // At about those prices.

  explicit operator bool() const { return !price.empty(); }
};

}  // namespace warmlap
