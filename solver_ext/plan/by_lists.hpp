#pragma once

#include <vector>

#include "plan/job.hpp"

namespace warmlap {

// Returns each row's lowest cost. Throws Infeasible and Overflow.
std::vector<double> solve_by_lists(Job& job, Matching& matching);

// The exact finish alone, for prices that are right but for rounding.
void polish_by_lists(Job& job, Matching& matching);

}  // namespace warmlap
