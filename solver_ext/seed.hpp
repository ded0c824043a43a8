// Where a solve's prices start.
#pragma once

#include <vector>

#include "task.hpp"

namespace warmlap {

// The prices that the seed u = 0 gives.
std::vector<double> column_minima(const Task& task);

// Whether a sample of the rows nearly all have a favourite column to themselves, or a choice.
bool looks_easy_cold(const Task& task);

bool has_known_dual(const Seed& seed, const RowSource& source);

// The gate. Turns a seed, in the caller's sign, into prices. If it would do harm, gives none, and
// notes why in the task's stats.
std::vector<double> starting_prices(const Task& task, const Seed& seed);

}  // namespace warmlap
