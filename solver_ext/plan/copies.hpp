// The steps that guess prices by an auction on a cheaper copy of the problem: a coarse one for
// points with a tree, and the shortlists of a great many vectors.
#pragma once

#include "plan/list_solve.hpp"
#include "plan/step.hpp"

namespace warmlap {

// Before any scan, if a sample shows that rows fight over their nearest columns.
bool is_crowded_in_space(ListSolve& solve);
// After one, if a fine auction has a chance. It would save the copy, and a second scan.
bool may_need_no_copy(ListSolve& solve);

bool suits_coarse_copies(ListSolve& solve);
// Each copy starts from one that is coarser still.
Outcome guess_from_coarse_copies(ListSolve& solve);

bool has_shortlists(ListSolve& solve);
Outcome guess_from_the_shortlists(ListSolve& solve);

}  // namespace warmlap
