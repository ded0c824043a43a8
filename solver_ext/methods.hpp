// The ways to turn starting prices into an optimal matching. All throw InvalidCost and Infeasible.
#pragma once

#include <vector>

#include "matching.hpp"
#include "task.hpp"

namespace warmlap {

// With this share of the rows matched greedily, little is left for a seed or an auction to save.
inline constexpr double kEasyShare = 0.85;

// These two work in doubles, may throw Overflow, and return each row's lowest cost. They leave the
// seed unused if the problem is easy cold: it could save little, and would most often break the
// ties that make it easy.

// Plain Jonker-Volgenant, for small problems.
std::vector<double> solve_plain(const Task& task, Matching& matching, const Seed& seed);

// Candidate lists, the auction and the exact finish.
std::vector<double> solve_by_lists(const Task& task, Matching& matching, const Seed& seed);

// The exact finish alone, for prices that are right but for rounding.
void polish_by_lists(const Task& task, Matching& matching);

}  // namespace warmlap
