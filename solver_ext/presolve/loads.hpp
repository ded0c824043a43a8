// Minimums and amounts that come to problems which have neither.
#pragma once

#include "presolve/solver.hpp"

namespace warmlap {

// The same costs and goal, with capacities alone.
Problem without_minimums_or_amounts(Problem problem);

// With one amount for every line, some optimum is an assignment (Birkhoff, 1946).
bool has_equal_amounts(const Problem& problem);
Solution solve_as_an_assignment(const Problem& problem, const Solver& solve);

// Pairs that meet the rows' minimums, pairs that meet the columns', and the most pairs can always
// be made into one answer that does all three (Mendelsohn and Dulmage, 1958). So the bottleneck is
// the highest of their three.
Solution solve_within_every_threshold(const Problem& problem, const Context& context,
                                      const Solver& solve);

}  // namespace warmlap
