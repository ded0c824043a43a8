#pragma once

#include "sources/task.hpp"

namespace warmlap {

// With no limit, it makes as many pairs as it can. Throws InvalidCost.
Allocation allocate(const Task& task, const Capacities& capacities, const Seed& seed,
                    Method method);

}  // namespace warmlap
