// Finds the line that a matrix's costs lie along, if there is one: scores, ages, times.
#pragma once

#include <vector>

#include "prices/sample.hpp"

namespace warmlap {

// Whether the sample can be put in an order in which two pairs never gain by crossing.
bool lies_along_a_line(const Sample& sample);

struct Order {
  std::vector<Index> rows;
  std::vector<Index> cols;
};

// The same order, for all rows and columns.
Order order_along_the_line(const Task& task, const Sample& sample);

}  // namespace warmlap
