#pragma once

#include "core/binary.hpp"
#include "sources/task.hpp"

namespace warmlap {

// What it takes to write every cost, and the limit, as a whole number. Throws InvalidCost.
Digits digits_of_the_costs(const Task& task);

}  // namespace warmlap
