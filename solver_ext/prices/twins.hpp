// A depot with room for fifty is often written as fifty equal columns, and a fleet as equal rows.
// Twins would outbid each other for ever by one epsilon, so each group is solved as one, with room
// for all its members. They are told by a few of their costs, so this is only a guess.
#pragma once

#include "prices/guess.hpp"
#include "prices/sample.hpp"

namespace warmlap {

bool has_twins(const Sample& sample);

// None, unless one side falls into at most `most_groups` groups.
Guess guess_from_twins(const Task& task, Index most_groups);

}  // namespace warmlap
