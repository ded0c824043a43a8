// The steps that guess where the prices should start. Each leaves its guess, if it finds one, for
// the next scan.
#pragma once

#include "plan/list_solve.hpp"
#include "plan/step.hpp"

namespace warmlap {

bool looks_like_a_line(ListSolve& solve);
Outcome guess_along_the_line(ListSolve& solve);

bool looks_like_twins(ListSolve& solve);
Outcome guess_by_groups(ListSolve& solve);

bool looks_easy_without_its_seed(ListSolve& solve);
bool has_a_refined_seed(ListSolve& solve);
Outcome take_the_refined_seed(ListSolve& solve);

bool has_a_seed(ListSolve& solve);
Outcome judge_the_seed(ListSolve& solve);

bool suits_landmarks(ListSolve& solve);
Outcome guess_from_landmarks(ListSolve& solve);

bool may_have_hubs(ListSolve& solve);
Outcome guess_against_hubs(ListSolve& solve);

bool has_dear_columns(ListSolve& solve);
Outcome guess_column_minima(ListSolve& solve);

}  // namespace warmlap
