// Cuts a flow on the roads into the paths of pairs.
#pragma once

#include "core/costs.hpp"
#include "sources/task.hpp"

namespace warmlap {

// Some flow that leaves a node, for a neighbour or for the root, which comes after the last node.
struct Leg {
  Index from;
  Index to;
  Count amount;
  double length;
};

// Rows follow what is left of the flow to the first column with room. If the flow is a cheapest
// one, each such path is a shortest one. `shipped` gets what each pair carries, unless it is null.
Vector<Pair> cut_into_paths(const Task& task, const RouteCosts& routes,
                            const Capacities& capacities, Vector<Leg> legs, Vector<Count>* shipped);

}  // namespace warmlap
