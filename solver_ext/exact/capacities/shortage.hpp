// Says why rows cannot be filled.
#pragma once

#include <vector>

#include "sources/task.hpp"

namespace warmlap {

// For a row that needs more partners than there are columns.
Shortage shortage_of_one(const Task& task, const Capacities& capacities, Index row);

// From as many pairs as can be made, which leave some row with room: that row, and all who have a
// column that it could take, and so on.
Shortage shortage_of(const Task& task, const Capacities& capacities,
                     const std::vector<Pair>& pairs);

}  // namespace warmlap
