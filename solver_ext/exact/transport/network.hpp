// The cheapest flow on some candidate pairs, by the network simplex method.
//
// A row sends out its most, and what no column takes goes to the root. A column gets its most, and
// what no row sends comes from the root. Up to the gap between a line's least and most, that has
// its side's spare cost, and beyond it the line's penalty.
//
// The simplex knows no upper bounds. So an arc that has one becomes a node, which needs that much,
// and gets from the arc's head whatever its tail does not send (Ahuja, Magnanti and Orlin, 1993).
#pragma once

#include <functional>

#include "core/binary.hpp"
#include "exact/transport/bounds.hpp"
#include "sources/task.hpp"

namespace warmlap {

struct RootCosts {
  double spare[2] = {};
  Vector<double> penalty[2];
};

class Network {
 public:
  // Whether a pair costs less than its duals, with no rounding.
  using Test = std::function<bool(const Pair&)>;

  Network(const Task& task, const Bounds& bounds);

  void add(const Pair& pair);
  // Calls visit(column) for each of a row's candidates.
  template <class Visit>
  void for_each_of(Index row, Visit visit) const {
    for (Index k = last_[row]; k != kFree; k = previous_[k]) visit(pairs[k].col);
  }

  // Makes a first tree by sending what fits along each pair in turn, until lines have `wanted`.
  void fill_greedily(const Vector<Index>& order, const Vector<Flow> (&wanted)[2]);
  // Goes on from the last tree, and then calls `price`, which may add pairs. Its test is empty if
  // doubles hold the duals exactly.
  void solve(const RootCosts& costs, const std::function<void(const Test&)>& price);

  Vector<Pair> pairs;
  // As the last solve left them.
  Vector<Flow> flows, loads[2];
  Vector<double> duals[2];

 private:
  template <class Number>
  void solve_in(const RootCosts& costs, const Digits& digits,
                const std::function<void(const Test&)>& price);

  Index node_of(int axis, Index line) const { return axis ? bounds_.count(kOfRows) + line : line; }
  Flow gap_of(int axis, Index line) const {
    return bounds_.most[axis][line] - bounds_.least[axis][line];
  }
  bool has_both_costs(int axis, Index line) const {
    return bounds_.least[axis][line] > 0 && gap_of(axis, line) > 0;
  }
  // The last of a pair's arcs, which has its cost.
  Index arc_of(Index pair) const { return line_arcs_ + (pair + 1) * arcs_per_pair_ - 1; }

  const Task& task_;
  const Bounds& bounds_;
  const Index root_, arcs_per_pair_;
  Index line_arcs_ = 0, bounded_lines_ = 0;
  Vector<Index> root_arc_;  // By node. A line with both costs has two more after it.
  Vector<Index> last_, previous_, tree_;
  Digits digits_;  // Of the pairs.
};

}  // namespace warmlap
