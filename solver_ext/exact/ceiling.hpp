// Many matrices have one highest cost for every pair that means nothing: a stand-in, an overlap of
// zero, a cap. Solved with that ceiling as the limit, those pairs are never looked at. No answer
// can cost less than that one does with its leftover rows at the ceiling, so if they can be paired
// at that cost, the result is optimal, and the duals stay as they are.
#pragma once

#include "sources/task.hpp"

namespace warmlap {

// For full rows. Returns false if the leftovers cannot all be paired at the ceiling.
bool pair_leftovers(const Task& task, double ceiling, Answer& answer);
// The same with capacities, for pairs that are all below the ceiling.
bool pair_leftovers(const Task& task, Capacities room, double ceiling, std::vector<Pair>& pairs);

}  // namespace warmlap
