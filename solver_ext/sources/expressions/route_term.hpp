// A term of routes. One search serves a row, and goes only as far as it is asked to.
#pragma once

#include "core/buckets.hpp"
#include "sources/road_search.hpp"

namespace warmlap {

// Belongs to one thread.
class RouteTerm {
 public:
  RouteTerm(const Costs& costs, Interrupt& interrupt)
      : routes_(*costs.routes()),
        cols_(costs.cols),
        search_(*routes_.roads, routes_.is_backward, interrupt),
        forward_(*routes_.roads, false, interrupt) {
    if (routes_.is_backward && routes_.roads->may_round()) search_.keep_the_tree();
  }

  // Whatever lies beyond the radius will seem to have no path.
  void turn_to(Index row, double radius) {
    if (std::exchange(row_, row) == row) return;
    search_.restart(radius + doubt(radius));
    search_.offer(routes_.row_nodes[row], 0);
  }

  // Adds at least the columns that are within the radius.
  void list_within(double radius, Vector<Index>& cols) {
    if (!cols_at_) {
      cols_at_.emplace(routes_.roads->nodes, cols_,
                       [&](Index col) { return routes_.col_nodes[col]; });
    }
    radius += doubt(radius);
    while (search_.frontier() <= radius && search_.frontier() < kInfinity) search_.step();
    for (const Index node : search_.reached()) {
      if (search_.distances()[node] <= radius)
        cols.insert(cols.end(), (*cols_at_)[node].begin(), (*cols_at_)[node].end());
    }
  }

  double length_to(Index col) {
    const Index node = routes_.col_nodes[col];
    while (search_.frontier() < search_.distances()[node]) search_.step();
    return search_.distances()[node];
  }

  // A search against the edges adds them up in the other order. It may be this far from the cost.
  double doubt(double length) const {
    return routes_.is_backward && length < kInfinity ? routes_.roads->rounding_of_a_path(length)
                                                     : 0;
  }
  // Along the one path that the search took, so the cost is at most this.
  double retraced_length_to(Index col) { return search_.retrace(routes_.col_nodes[col]); }
  double driven_length_to(Index col) {
    return forward_.distance(routes_.col_nodes[col], routes_.row_nodes[row_]);
  }

 private:
  const RouteCosts routes_;
  const Index cols_;
  RoadSearch search_, forward_;
  std::optional<Buckets> cols_at_;
  Index row_ = kFree;
};

}  // namespace warmlap
