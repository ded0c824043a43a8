#pragma once

#include <vector>

#include "core/buckets.hpp"

namespace warmlap {

// A guess, for a solve with capacities. Any numbers will do.
struct Outlook {
  std::vector<double> price;  // With the top at zero. Empty if all are there.
  double exit = kInfinity;    // A row whose reduced costs are all above this takes the exit.
  // For breaking ties, the columns of row i may be given as cols[starts[i]] and on.
  std::vector<Index> starts = {};
  std::vector<Index> cols = {};

  Buckets::Members columns_of(Index row) const {
    if (starts.empty()) return {};
    return {cols.data() + starts[row], cols.data() + starts[row + 1]};
  }
};

}  // namespace warmlap
