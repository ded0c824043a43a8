#pragma once

#include <vector>

#include "matching.hpp"

namespace warmlap {

// Whether a solve in doubles met numbers so large that it may have rounded away differences that
// matter. That happens when a stand-in for infinity enters a price, and to integers near 2^53.
bool rounding_may_have_decided(const Matching& matching, const std::vector<double>& row_minima);

// Whether the top has come down so far that the duals, measured from it, show its rounding.
bool top_dwarfs_the_duals(const Matching& matching);

}  // namespace warmlap
