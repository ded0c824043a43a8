// Works an expression out at a list of pairs. Where each row has only a few, that is far quicker
// than row by row.
#pragma once

#include "core/expression.hpp"
#include "core/interrupt.hpp"

namespace warmlap {

// The pairs are in order, and come with the values of the term `given`. Those that remain have
// their own costs, with no sign: each is NaN, or is no worse than the bound. There must be no
// routes.
void keep_those_allowed(const Expression& expression, Index given, double sign, double bound,
                        Vector<Pair>& pairs, Interrupt& interrupt);

}  // namespace warmlap
