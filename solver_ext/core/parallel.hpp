#pragma once

#include <functional>

#include "core/interrupt.hpp"

namespace warmlap {

// Calls task(item, worker, interrupt) once for each item below `items`, on up to `threads` threads.
// The caller's thread is worker 0, and the only one that asks `interrupt`. The first exception
// stops every worker and is thrown again here. Their work counts towards `interrupt` at the end, so
// a budget runs out at the same point with any number of threads.
void parallel_for(int items, int threads, Interrupt& interrupt,
                  const std::function<void(int, int, Interrupt&)>& task);

}  // namespace warmlap
