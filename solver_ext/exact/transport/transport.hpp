// The exact solve with minimums or amounts, by column generation. The simplex solves on a few
// candidate pairs, and a scan adds those that cost less than their duals, until there are none.
//
// A line may fall short of its least, at a penalty that starts just above its guessed dual. That
// keeps the duals near the guess while pairs are missing, as in the boxstep method of Marsten,
// Hogan and Blankenship (1975). The penalties rise until no line is short, or a search proves that
// it must be. With `partial`, the cost of a row's spare capacity rises in the same way.
#pragma once

#include "core/context.hpp"
#include "exact/transport/bounds.hpp"

namespace warmlap {

// `price` is a guess, in which a column with room to spare has zero, and one that is not finite is
// unknown. The rows had better be the longer side. Throws InvalidCost and HallViolator.
Solution transport(const Problem& problem, const Context& context, const Bounds& bounds,
                   Vector<double> price);

}  // namespace warmlap
