#pragma once

#include "core/binary.hpp"
#include "core/matching.hpp"
#include "sources/task.hpp"

namespace warmlap {

// And of the limit. This checks them too.
Digits digits_of_the_costs(const Task& task);

// Solves with no rounding at all, for the rare problem that doubles cannot be trusted with. It
// starts from the prices that doubles reached, which most often are nearly right.
Answer solve_in_wide_integers(const Task& task, const Matching& rounded);

}  // namespace warmlap
