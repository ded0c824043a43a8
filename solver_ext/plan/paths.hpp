// The steps that make the lists and finish exactly, and how long each may take.
#pragma once

#include "plan/list_solve.hpp"
#include "plan/step.hpp"

namespace warmlap {

// With this share of the rows matched greedily, little is left for a seed or an auction to save.
inline constexpr double kEasyShare = 0.85;

bool needs_a_scan(ListSolve& solve);
Outcome scan(ListSolve& solve);

// For pairs that may be optimal already, at prices that are right but for rounding.
bool has_guessed_pairs(ListSolve& solve);
Outcome level(ListSolve& solve);

// Right after a scan, with no auction.
bool is_easy(ListSolve& solve);
Outcome try_easy_paths(ListSolve& solve);

// No auction could help there.
bool spans_too_many_decades(ListSolve& solve);
// As likelihoods do. A row that loses its few large gains is all but indifferent to the rest.
bool gains_fade_over_decades(ListSolve& solve);
Outcome try_longer_paths(ListSolve& solve);

// After an auction.
bool is_worth_trying_paths(ListSolve& solve);
Outcome try_paths(ListSolve& solve);
Outcome refine_and_try_paths(ListSolve& solve);
Outcome finish_by_paths(ListSolve& solve);

}  // namespace warmlap
