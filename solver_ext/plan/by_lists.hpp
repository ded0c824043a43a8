#pragma once

#include <vector>

#include "plan/job.hpp"

namespace warmlap {

// With this share of the rows matched greedily, little is left for a seed or an auction to save.
inline constexpr double kEasyShare = 0.85;

// Returns each row's lowest cost. Throws Infeasible and Overflow.
std::vector<double> solve_by_lists(Job& job, Matching& matching);

// The exact finish alone, for prices that are right but for rounding.
void polish_by_lists(const Task& task, Matching& matching);

}  // namespace warmlap
