// The steps that run an auction: which epsilon each starts from, and when it ends.
#pragma once

#include "plan/list_solve.hpp"
#include "plan/step.hpp"

namespace warmlap {

// From prices of zero. It starts fine, and if a trial shows that it cannot, coarse.
Outcome run_auction(ListSolve& solve);

// From prices with an error of unknown size. Epsilon climbs until it matches the error.
Outcome climb(ListSolve& solve);

// Goes on to smaller epsilons, for prices that turned out not to have settled. Returns false if
// that overran.
bool refine(ListSolve& solve);

}  // namespace warmlap
