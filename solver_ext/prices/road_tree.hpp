// Guesses the tree of streets that the flow will take.
#pragma once

#include "core/costs.hpp"
#include "sources/task.hpp"

namespace warmlap {

struct RoadTree {
  Vector<Index> anchors;  // Nodes whose price is thought to be the top.
  Vector<Index> streets;  // The likeliest first.
};

// Those that are nearest to tight, when each node heads for the best of these columns.
RoadTree tree_at_prices(const Task& task, const Roads& roads, const Index* nodes,
                        const Vector<double>& price);

}  // namespace warmlap
