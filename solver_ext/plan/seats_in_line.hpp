// Capacities along a line, as with several controls for each case. Each unit of capacity gets a
// place of its own in the order, which repeats a number and no cost.
#pragma once

#include "prices/sample.hpp"
#include "sources/task.hpp"

namespace warmlap {

// One side must be singles, or a pair could be made twice.
bool can_line_up_seats(const Task& task, const Capacities& capacities);

// The duals and the pairs, which are optimal if all of the costs do lie along the line.
Seed seed_from_seats_in_line(const Task& task, const Capacities& capacities, const Sample& sample);

}  // namespace warmlap
