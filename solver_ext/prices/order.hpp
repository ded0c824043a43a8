// Finds the order in which a matrix has the Monge structure, if there is one. Costs between scores,
// ages or times do, since they lie along a line.
#pragma once

#include "prices/sample.hpp"

namespace warmlap {

// Whether the sample can be put in an order in which two pairs never gain by crossing.
bool lies_along_a_line(const Sample& sample);

// The same order, for all rows and columns.
Lines order_along_the_line(const Task& task, const Sample& sample);

}  // namespace warmlap
