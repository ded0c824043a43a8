// The lengths of a hierarchy's arcs. They are all that new traffic changes.
#pragma once

#include "core/slab.hpp"
#include "sources/maps/hierarchy.hpp"

namespace warmlap {

// Up an arc, and down it.
using BothWays = double __attribute__((vector_size(16)));
inline constexpr BothWays kNoWay = {kInfinity, kInfinity};

inline BothWays shorter(BothWays a, BothWays b) { return a < b ? a : b; }
inline BothWays reversed(BothWays lengths) { return BothWays{lengths[1], lengths[0]}; }

// No sum of the lengths may round. An arc that is no shortest path is left infinite.
class Shortcuts {
 public:
  Shortcuts(std::shared_ptr<const Hierarchy> hierarchy, const EdgeList& edges,
            Interrupt& interrupt);

  const BothWays& operator[](Index arc) const { return lengths_.data()[arc]; }
  // Or else it passes through a lower node.
  bool is_an_edge(Index arc, bool leads_down) const { return edge_bits_[arc] >> leads_down & 1; }

  const std::shared_ptr<const Hierarchy> hierarchy;
  bool may_loop = false;  // Whether a shortest walk may, over edges of length zero.

 private:
  void shorten_through_lower_nodes(BothWays* between, Interrupt& interrupt);
  void drop_what_higher_nodes_beat(BothWays* between, Interrupt& interrupt);

  Slab<BothWays> lengths_;
  Vector<std::uint8_t> edge_bits_;
};

}  // namespace warmlap
