#pragma once

#include <vector>

#include "matching.hpp"
#include "task.hpp"

namespace warmlap {

// v[j] = min over i of C[i, j] - u[i], over the rows whose u is known. Infinity if there is none.
std::vector<double> min_trick(const RowSource& source, const double* u, Interrupt& interrupt);

// Turns a seed, in the caller's sign, into starting prices. If it would do harm, leaves the prices
// at zero and says why.
Fallback apply_seed(const Task& task, const Seed& seed, Matching& matching);

}  // namespace warmlap
