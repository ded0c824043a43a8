// What the plan can tell of a problem without reading a cost.
#pragma once

#include "core/context.hpp"
#include "core/expression.hpp"
#include "core/problem.hpp"
#include "plan/tuning.hpp"

namespace warmlap {

// Routes are not, as only the exchange can search roads.
inline bool is_one_to_one(const Problem& problem) {
  return !problem.has_capacities() && !has_routes(problem.costs);
}

// Points, or an expression that is searched as they are.
inline bool is_geometric(const Costs& costs) {
  const Expression* const expression = costs.expression();
  return costs.points() || (expression && expression->access.kind != Access::kWholeRows);
}

// Beyond the pairs that stored costs forbid, which only a read can tell.
inline bool may_forbid_pairs(const Problem& problem) {
  const Expression* const expression = problem.costs.expression();
  return problem.has_cutoff() || (expression && expression->root().may_forbid);
}

// Lists fill a side. Where that may fail and a graph of points has not shown what can be filled,
// the exchange takes their place.
inline bool goes_by_lists(const Problem& problem) {
  return is_one_to_one(problem) &&
         !(problem.partial && may_forbid_pairs(problem) && is_geometric(problem.costs));
}

// Enough for plain Jonker-Volgenant.
bool is_small(const Problem& problem, Method method);

// Whether a line can come as often as it has capacity.
bool has_few_slots(const Problem& problem);

// For points. It is bounded if few pairs matter.
bool has_enough_for_a_tree(const Costs& costs, Method method, bool is_bounded);
bool suits_a_tree(const Problem& problem, Method method);
bool is_better_transposed(const Problem& problem);

}  // namespace warmlap
