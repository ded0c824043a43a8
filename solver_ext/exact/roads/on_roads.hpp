// Rows travel along the roads to the columns, and a road has room for all of them. So the pairs are
// a cheapest flow on the roads themselves, cut into paths, and the nodes' potentials are the duals.
//
// One more node, the root, is where a row goes to stay unmatched, at the cost of the limit. It also
// fills the columns' spare room, for nothing.
#pragma once

#include "core/costs.hpp"
#include "sources/task.hpp"

namespace warmlap {

// A flow could make a pair twice, so one side's capacities must be at most 1, unless the caller
// takes what each pair carries, in `shipped`. With no limit, it makes as many pairs as it can.
//
// The first tree is a guess. It joins `anchors` to the root, and then prefers `streets` in order.
Solution flow_on_roads(const Task& task, const RouteCosts& routes, const Capacities& capacities,
                       const Vector<Index>& anchors, const Vector<Index>& streets,
                       Vector<Count>* shipped = nullptr);

// A flow knows no cutoff. Of two paths that are equally short it may also take the one whose sum
// rounds up, so a pair that is only just beyond gets its cost from a search.
bool is_within_the_cutoff(const Problem& problem, Interrupt& interrupt, Vector<Pair>& pairs);

}  // namespace warmlap
