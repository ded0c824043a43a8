// What the plan can tell of a problem without reading a cost.
#pragma once

#include "core/context.hpp"
#include "core/problem.hpp"
#include "plan/tuning.hpp"

namespace warmlap {

// Routes are not, as only the exchange can search roads.
inline bool is_one_to_one(const Problem& problem) {
  return !problem.has_capacities() && !problem.costs.routes();
}

// Lists fill a side. Where that may fail and a graph of points has not shown what can be filled,
// the exchange takes their place.
inline bool goes_by_lists(const Problem& problem) {
  return is_one_to_one(problem) &&
         !(problem.partial && problem.has_cutoff() && problem.costs.points());
}

// Enough for plain Jonker-Volgenant.
bool is_small(const Problem& problem, Method method);

// Whether a line can come as often as it has capacity.
bool has_few_slots(const Problem& problem);

bool suits_a_tree(const Problem& problem, Method method);
bool is_better_transposed(const Problem& problem);

}  // namespace warmlap
