#pragma once

#include <vector>

#include "core/problem.hpp"

namespace warmlap {

struct Guess {
  std::vector<double> price;              // With the top at zero. Empty if there is no guess.
  std::vector<Index> col_of_row;          // Most guesses have no pairs.
  const FirstScan* first_scan = nullptr;  // At about those prices.
};

}  // namespace warmlap
