// In many dimensions a few columns are near to every row, and many are near to none. Prices that
// even this out let every column into some lists.
#pragma once

#include <vector>

#include "sources/task.hpp"

namespace warmlap {

// For vectors. Each is the mean of the column's lowest few costs, in a sample of the rows.
std::vector<double> prices_against_hubs(const Task& task);

}  // namespace warmlap
