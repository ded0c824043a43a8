// Costs along a line: with both sides sorted, each is a convex function of the difference. Two
// pairs then never gain by crossing, so all that is left to choose is which columns to skip.
#pragma once

#include <vector>

#include "core/matching.hpp"
#include "sources/task.hpp"

namespace warmlap {

// Both need full rows and no limit. They fill in `matching`, with the top at zero.

// For points of one coordinate, or the plain or cityblock distances of any, with a positive sign.
// The matching is optimal, unless this returns false: then the points are not on one straight line,
// or rounding may have misled it.
bool match_points_on_a_line(const Task& task, Matching& matching);

// For any costs. It is optimal only if they do lie along a line in these orders.
void match_in_order(const Task& task, const std::vector<Index>& rows,
                    const std::vector<Index>& cols, Matching& matching);

}  // namespace warmlap
