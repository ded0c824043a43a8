// Where doubles can be trusted, and where they cannot.
#pragma once

#include "core/matching.hpp"
#include "sources/task.hpp"

namespace warmlap {

// Starts afresh from a guess's prices, with the top at zero. One that is missing or could overflow
// becomes the top.
void start_from(const Task& task, Vector<double> price, Matching& matching);

// Costs that merely range widely are ordinarily left to rounding, unless it is known to matter.
enum class Suspicion { kOrdinary, kAnySwampedCost };

// Whether a solve in doubles met numbers so large that it may have rounded away differences that
// matter. That happens when a big-M cost enters a price, and to integers near 2^53.
bool rounding_may_have_decided(const Matching& matching, const Vector<double>& row_minima,
                               Suspicion suspicion = Suspicion::kOrdinary);

// The same with capacities, for duals up to this size.
bool rounding_may_have_decided(const Vector<Pair>& pairs, const Vector<double>& row_minima,
                               double dual, Suspicion suspicion);

// Whether the rows really can take no other columns. A sum that overflowed looks forbidden too.
bool is_blocked(const Task& task, const HallViolator& blocked);

// Whether the top, or a price above it, has come down so far that the duals show its rounding.
bool fall_dwarfs_the_duals(const Matching& matching);

}  // namespace warmlap
