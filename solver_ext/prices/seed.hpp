// Where a solve's prices start.
#pragma once

#include "lists/guess.hpp"
#include "sources/task.hpp"

namespace warmlap {

// The prices that the seed u = 0 gives.
Vector<double> column_minima(const Task& task);

bool needs_the_min_trick(const Task& task, const Seed& seed);

// The seed's v, with the Min-Trick standing in wherever that is unknown. Infinite if neither tells.
Vector<double> seed_prices(const Task& task, const Seed& seed);

struct Verdict {
  Vector<double> price;  // Empty if the seed would do harm.
  Fallback fallback;
  double density = std::numeric_limits<double>::quiet_NaN();
};

// Turns a seed into prices.
Verdict gate(const Task& task, const Seed& seed);

// The gate, for the caller's own seed: the verdict goes into the task's stats.
Vector<double> starting_prices(const Task& task, const Seed& seed);

// Those of a seed from a device, which need no gate. Empty if some are unknown.
Vector<double> device_prices(const Task& task, const Seed& seed);

// Only prices that dwarf the costs are turned down. The gate's other tests are for one-to-one
// pairs.
Guess guess_with_capacities(const Task& task, const Capacities& capacities, const Seed& seed);

// Caps and shifts the prices to put the top at zero, with every column that may be spare on it.
// Returns false if none is known.
bool put_top_at_zero(Vector<double>& price, Index rows);

}  // namespace warmlap
