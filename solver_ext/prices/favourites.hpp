#pragma once

#include <vector>

#include "sources/task.hpp"

namespace warmlap {

// The rows by their cheapest column, and then by its cost. Every few of these are a far better
// sample than random ones, since they keep each column's share of the demand.
std::vector<Index> rows_by_favourite(const Task& task);

}  // namespace warmlap
