// Rows travel along the roads to the columns, and a road has room for all of them. So the pairs are
// a cheapest flow on the roads themselves, cut into paths, and the nodes' potentials are the duals.
//
// One more node, the root, is where a row goes to stay unmatched, at the cost of the limit. It also
// fills the columns' spare room, for nothing.
#pragma once

#include <vector>

#include "core/costs.hpp"
#include "sources/task.hpp"

namespace warmlap {

// A flow could make a pair twice, so one side's capacities must be at most 1. With no limit, it
// makes as many pairs as it can.
//
// The first tree is a guess. It joins `anchors` to the root, and then prefers `streets` in order.
Allocation flow_on_roads(const Task& task, const RouteCosts& routes, const Capacities& capacities,
                         const std::vector<Index>& anchors, const std::vector<Index>& streets);

}  // namespace warmlap
