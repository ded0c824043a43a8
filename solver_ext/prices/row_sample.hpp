// A smaller problem with about the same prices, where there are many rows for each column. It has
// one row of each few, and as large a share of each column's capacity.
#pragma once

#include "sources/some_rows.hpp"
#include "sources/task.hpp"

namespace warmlap {

class RowSample {
 public:
  // The rows of another sample are in order already.
  RowSample(const Task& whole, const Capacities& capacities, bool is_in_order);

  Capacities capacities;

 private:
  Vector<Index> choose(const Task& whole, const Capacities& given, bool is_in_order);

  SomeRows source_;

 public:
  const Task task;
};

}  // namespace warmlap
