// The steps that take a problem to the solver for its kind. Each throws InvalidCost and Shortage.
#pragma once

#include "plan/request.hpp"
#include "plan/step.hpp"

namespace warmlap {

// The quicker way to read every pair: by the order in memory, or with the fewest searches.
bool reads_turned(const Request& request);

bool has_few_pairs_within_the_cutoff(Request& request);
Outcome gather_pairs(Request& request);

bool is_on_roads(Request& request);
Outcome solve_on_roads(Request& request);
bool has_few_pairs_after_roads(Request& request);

bool has_a_wide_cutoff(Request& request);
Outcome solve_without_the_cutoff(Request& request);

bool is_one_to_one(Request& request);
Outcome solve_one_to_one(Request& request);

Outcome solve_with_capacities(Request& request);

}  // namespace warmlap
