// Where doubles can be trusted, and where they cannot.
#pragma once

#include <vector>

#include "core/matching.hpp"
#include "sources/task.hpp"

namespace warmlap {

// A guess's prices, with the top at zero. One that is missing or could overflow becomes the top.
std::vector<double> usable_prices(const Task& task, std::vector<double> price);

// Costs that merely range widely are ordinarily left to rounding, unless it is known to matter.
enum class Suspicion { kOrdinary, kAnySwampedCost };

// Whether a solve in doubles met numbers so large that it may have rounded away differences that
// matter. That happens when a stand-in for infinity enters a price, and to integers near 2^53.
bool rounding_may_have_decided(const Matching& matching, const std::vector<double>& row_minima,
                               Suspicion suspicion = Suspicion::kOrdinary);

// Whether the rows really can take no other columns. A sum that overflowed looks forbidden too.
bool is_blocked(const Task& task, const Infeasible& blocked);

// Whether the top has come down so far that the duals, measured from it, show its rounding.
bool top_dwarfs_the_duals(const Matching& matching);

}  // namespace warmlap
