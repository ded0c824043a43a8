// Where a solve's prices start.
#pragma once

#include <vector>

#include "sources/task.hpp"

namespace warmlap {

// The prices that the seed u = 0 gives.
std::vector<double> column_minima(const Task& task);

bool has_known_dual(const Seed& seed);
bool needs_the_min_trick(const Task& task, const Seed& seed);

// The seed's v, with the Min-Trick standing in wherever that is unknown. Infinite if neither tells.
std::vector<double> seed_prices(const Task& task, const Seed& seed);

struct Verdict {
  std::vector<double> price;  // Empty if the seed would do harm.
  Fallback fallback;
  double density = std::numeric_limits<double>::quiet_NaN();
};

// Turns a seed into prices.
Verdict gate(const Task& task, const Seed& seed);

// The gate, for the caller's own seed: the verdict goes into the task's stats.
std::vector<double> starting_prices(const Task& task, const Seed& seed);

// Those of a seed that needs no gate. Empty if some are unknown.
std::vector<double> refined_prices(const Task& task, const Seed& seed);

// Caps and shifts the prices to put the top at zero, with every column that may be spare on it.
// Returns false if none is known.
bool put_top_at_zero(std::vector<double>& price, Index rows);

}  // namespace warmlap
