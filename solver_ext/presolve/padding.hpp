// Rows or columns of one constant, added at the end to make a matrix square. They like every
// partner the same, so the rest is solved without them, and they take what it leaves.
#pragma once

#include "presolve/solver.hpp"
#include "sources/task.hpp"

namespace warmlap {

struct Padding {
  bool is_rows = true;
  Vector<double> costs = {};  // From the last one back. Empty if there is no padding.
};

// For a one-to-one matrix with no limit, and no more rows than columns.
Padding find_padding(const Task& task);

// Returns nothing if the rest cannot be filled.
std::optional<Solution> solve_without_padding(const Problem& problem, const Padding& padding,
                                              const Solver& solve);

}  // namespace warmlap
