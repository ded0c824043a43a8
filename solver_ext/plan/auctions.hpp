// The steps that run an auction: which epsilon each starts from, and when it ends.
#pragma once

#include "plan/list_solve.hpp"
#include "plan/step.hpp"

namespace warmlap {

// For a coarse copy. It ends early, as the next copy undoes the finer points anyway.
void run_a_rough_auction(ListSolve& solve);

// It goes on only if a trial shows that a fine epsilon will do.
Outcome try_a_fine_auction(ListSolve& solve);

// For prices with an error of unknown size. Epsilon climbs until it matches the error.
bool has_guessed_prices(ListSolve& solve);
Outcome climb(ListSolve& solve);

// For any prices. It starts fine, and if a trial shows that it cannot, coarse.
bool has_had_no_auction(ListSolve& solve);
Outcome run_auction(ListSolve& solve);

// Goes on to smaller epsilons, for prices that turned out not to have settled. Returns whether
// they now have.
bool refine(ListSolve& solve);

}  // namespace warmlap
