// The exact solve with capacities, from any guess. With no limit, it makes as many pairs as it can.
#pragma once

#include "exact/attempt.hpp"

namespace warmlap {

// Each row lists `spare` columns beyond its slots when it is first read. The attempt fails if
// the columns' minimums cannot be met.
Attempt allocate_in_doubles(const Task& task, const Capacities& capacities, const Guess& guess,
                            Index spare, Suspicion suspicion, const Vector<Count>& minimums = {});

// The same, where the answer is to be no more than a guess for another problem.
Guess allocate_roughly(const Task& task, const Capacities& capacities, const Guess& guess,
                       Index spare);

// In integers as wide as the costs need, so nothing rounds. It is the last resort of any problem.
Solution allocate_in_integers(const Task& task, const Capacities& capacities, const Guess& guess);

}  // namespace warmlap
