// Costs along a line: with both sides sorted, each is a convex function of the difference. Two
// pairs then never gain by crossing, which is the Monge property (Burkard, Klinz and Rudolf, 1996).
// So all that is left to choose is which columns to skip.
#pragma once

#include "exact/max_matching.hpp"

namespace warmlap {

// These two are for one-to-one points with a positive sign, and one coordinate.

// There must be no more rows than columns. It fills them, or throws HallViolator. With no cutoff it
// also takes the plain or cityblock distances of any points. Returns nothing if those are not on
// one straight line, if the limit matters, or if rounding may have misled it.
std::optional<Solution> solve_on_a_line(const Problem& problem, const Context& context);

// For the pairs within the cutoff. Each part is in order.
Parts parts_on_a_line(const Problem& problem, const Context& context);

// For any full rows, of which lines may come more than once. It is optimal only if the costs do lie
// along a line in this order, and it knows of no limit.
Solution match_in_order(const Task& task, const Lines& order);

}  // namespace warmlap
