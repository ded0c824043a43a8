// The exact solve with capacities, from any guess. With no limit, it makes as many pairs as it can.
#pragma once

#include "lists/outlook.hpp"
#include "sources/task.hpp"

namespace warmlap {

struct Attempt {
  Allocation allocation;
  Outlook outlook;               // For another attempt.
  bool has_lost_digits = false;  // To prices that were far larger than the duals have turned out.
  bool may_be_wrong = false;     // As rounding may have decided, or a number overflowed.
};

// Each row lists `spare` columns beyond its seats when it is first read.
Attempt allocate_in_doubles(const Task& task, const Capacities& capacities, const Outlook& outlook,
                            Index spare);
Allocation allocate_in_integers(const Task& task, const Capacities& capacities,
                                const Outlook& outlook);

}  // namespace warmlap
