// For a caller who wants only the pairs of a small matrix. Setting out on the plan would take
// longer than solving it.
#pragma once

#include <optional>

#include "core/costs.hpp"
#include "core/problem.hpp"

namespace warmlap {

// They are the thread's own, until its next call.
struct Partners {
  double total;
  const Vector<Index>& col_of_row;
  const Vector<Index>& row_of_col;
};

// The plan's own first step, for the lowest sum of sign * cost. Nothing if that will not do.
std::optional<Partners> solve_at_once(const Costs& costs, double sign, double limit,
                                      bool forbid_nan);

}  // namespace warmlap
