// In a tracker's frame, most often only boxes that overlap may pair. The other terms are then
// worked out at those few pairs, all at once, and the costs become sparse.
#pragma once

#include "presolve/solver.hpp"

namespace warmlap {

// Keeps the overlaps of each term of boxes, for the other stages of a cascade that have it.
class Overlaps {
 public:
  // The problem on these lines, which ascend. Nothing if other pairs may be allowed too. Its costs
  // are a measured expression, and its capacities one for each line or none.
  std::optional<Problem> narrow(const Problem& problem, const Lines& lines, Interrupt& interrupt);

 private:
  // The pairs that cost less than 1, in order.
  const Vector<Pair>& of(const Costs& boxes, Interrupt& interrupt);

  Vector<std::pair<MetricCosts, Vector<Pair>>> known_;
};

bool has_boxes(const Costs& costs);

}  // namespace warmlap
