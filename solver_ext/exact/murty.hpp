// The next best matchings, by Murty's method.
#pragma once

#include <vector>

#include "sources/task.hpp"

namespace warmlap {

// Up to `count` of them, best first. `best` is optimal, with its duals and its pairs' costs as the
// task has them. Throws Interrupted.
std::vector<RunnerUp> runners_up(const Task& task, const Answer& best, Index count);

}  // namespace warmlap
