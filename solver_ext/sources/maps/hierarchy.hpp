// A customizable contraction hierarchy (Dibbelt, Strasser and Wagner, 2016): its arcs, with no
// lengths. Each node is taken out in turn, and its remaining neighbours are joined by arcs. Every
// shortest path then has an equal that first goes up in that order and then down, whatever the
// order is. A good one only keeps the arcs few.
//
// A node's lowest neighbour above it is its parent, and all of its arcs lead to its ancestors. So
// whatever is known of those fits in a short array, by their depth in that tree.
#pragma once

#include <memory>

#include "core/buckets.hpp"
#include "sources/roads.hpp"

namespace warmlap {

// Its nodes are numbered by rank, with each subtree in one run that ends at its root.
class Hierarchy {
 public:
  // `order` has each node once, the least important first. Null if that makes far more arcs, or a
  // far deeper tree, than a road network would.
  static std::shared_ptr<const Hierarchy> of(const EdgeList& edges, const Index* order,
                                             Interrupt& interrupt);

  Index size() const { return Index(depth.size()); }
  Index parent(Index node) const {
    return starts[node] < starts[node + 1] ? heads[starts[node]] : kFree;
  }
  // kFree if there is none.
  Index arc_between(Index low, Index high) const;
  // The nodes that have an arc up to each, in order.
  Buckets::Members below(Index node) const {
    return {tails_.data() + tail_starts_[node], tails_.data() + tail_starts_[node + 1]};
  }
  std::size_t bytes() const;

  Vector<Index> rank_of;  // By the roads' own number,
  Vector<Index> node_at;  // and back.
  Vector<std::uint16_t> depth;
  Index height = 0;
  Vector<Index> starts;  // Of each node's arcs, whose heads are in order.
  Vector<Index> heads;
  Vector<std::uint16_t> head_depths;
  Vector<Index> slot_of_edge;  // Twice its arc, plus one if it leads down. kFree for a loop.

 private:
  bool fill_in(const EdgeList& edges, const Vector<Index>& parents, Interrupt& interrupt);
  void index_the_tails();

  Vector<Index> tail_starts_, tails_;
};

}  // namespace warmlap
