// Says why rows cannot be filled, by the theorem of Hall (1935).
#pragma once

#include "sources/task.hpp"

namespace warmlap {

// These are as many pairs as can be made. If they leave the side with less capacity short, this
// throws HallViolator: a line with room, all who have a partner that it could take, and so on.
void require_filled(const Problem& problem, const Context& context, const Vector<Pair>& pairs);

// Throws the same, with no solve, if a line that must be filled needs more partners than there are.
void refuse_a_line_with_too_much_capacity(const Problem& problem, const Context& context);

// Likewise, if a line has a minimum and the other side is empty.
void refuse_minimums_with_no_partners(const Problem& problem);

}  // namespace warmlap
