// The ways to turn starting prices into an optimal matching. All throw InvalidCost and Infeasible.
#pragma once

#include <vector>

#include "matching.hpp"
#include "task.hpp"

namespace warmlap {

// These two work in doubles, may throw Overflow, and return each row's lowest cost.

// Plain Jonker-Volgenant, for small problems.
std::vector<double> solve_plain(const Task& task, Matching& matching, bool seeded);

// Candidate lists, the auction and the exact finish.
std::vector<double> solve_by_lists(const Task& task, Matching& matching, bool seeded);

// The exact finish alone, for prices that are right but for rounding.
void polish_by_lists(const Task& task, Matching& matching);

}  // namespace warmlap
