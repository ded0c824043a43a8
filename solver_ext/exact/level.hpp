// Where many answers tie, as for distances along a street grid, an auction finds an optimal one
// long before its prices prove it. They stay uneven by epsilon, so hardly a pair is tight, and the
// finish would read each tied row again for every other. So keep the pairs, and mend the prices
// instead.
#pragma once

#include "lists/candidates.hpp"

namespace warmlap {

// Lowers each price that tempts a row away from its pair, as Bellman-Ford would, until every pair
// is tight but for rounding. That ends only if the pairs are optimal. Returns false if it gives up.
bool level_prices(const Task& task, Candidates& lists, Matching& matching);

}  // namespace warmlap
