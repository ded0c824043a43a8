// Options in the one form that the plan knows, with those that bind nothing taken out.
#pragma once

#include "presolve/solver.hpp"

namespace warmlap {

// Gives each line its own minimum or amount, drops minimums that bind nothing, and sets the limit
// aside where others remain. It comes before any step that could take the limit for a bound.
void spell_out_the_loads(Problem& problem);

// Afterwards both sides have a capacity for each line, or neither has any. A cutoff is below the
// limit, a problem with a limit is not partial, and a seed knows at least one dual. An expression
// has its ranges.
void normalise(Problem& problem, const Context& context);

// For a problem that is normal so far. It bounds the costs of points by the box around them. With
// every pair allowed and worth making, a side can be filled, which is the simplest case.
std::optional<Problem> without_idle_options(const Problem& problem);

Solution solve_empty(const Problem& problem);

// Puts the pairs in order, by row and then column. One at the limit gains nothing, and is dropped.
void tidy_pairs(const Problem& problem, Solution& solution);

// To the costs as the caller gave them, if those are to be maximised.
void negate(Solution& solution);

}  // namespace warmlap
