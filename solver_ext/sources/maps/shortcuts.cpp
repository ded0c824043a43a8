#include "sources/maps/shortcuts.hpp"

namespace warmlap {
namespace {

// Both passes keep the arcs among the current node's ancestors in a triangle, by their ends'
// depths.
std::size_t start_of(std::size_t depth) { return depth * (depth - 1) / 2; }

}  // namespace

Shortcuts::Shortcuts(std::shared_ptr<const Hierarchy> given, const EdgeList& edges,
                     Interrupt& interrupt)
    : hierarchy(std::move(given)),
      lengths_(hierarchy->heads.size() + 1),
      edge_bits_(hierarchy->heads.size()) {
  std::fill_n(lengths_.data(), edge_bits_.size(), kNoWay);
  for (Index k = 0; k < edges.size; ++k) {
    const Index slot = hierarchy->slot_of_edge[k];
    if (slot == kFree) continue;
    may_loop |= edges.length[k] == 0;
    BothWays& lengths = lengths_.data()[slot / 2];
    lengths = shorter(lengths, slot % 2 ? BothWays{kInfinity, edges.length[k]}
                                        : BothWays{edges.length[k], kInfinity});
  }
  const std::size_t size = start_of(hierarchy->height + 1) + 1;
  const Slab<BothWays> between(size);
  std::fill_n(between.data(), size, kNoWay);
  shorten_through_lower_nodes(between.data(), interrupt);
  drop_what_higher_nodes_beat(between.data(), interrupt);
}

void Shortcuts::shorten_through_lower_nodes(BothWays* between, Interrupt& interrupt) {
  const Hierarchy& arcs = *hierarchy;
  for (Index node = 0; node < arcs.size(); ++node) {
    const Index first = arcs.starts[node], degree = arcs.starts[node + 1] - first;
    const std::uint16_t* const depths = arcs.head_depths.data() + first;
    BothWays *const own = lengths_.data() + first, *const offered =
                                                       between + start_of(arcs.depth[node]);
    for (Index k = 0; k < degree; ++k) {
      const BothWays offer = std::exchange(offered[depths[k]], kNoWay);
      edge_bits_[first + k] = (own[k][0] <= offer[0]) | (own[k][1] <= offer[1]) << 1;
      own[k] = shorter(own[k], offer);
    }
    for (Index low = 0; low + 1 < degree; ++low) {
      BothWays* const above = between + start_of(depths[low]);
      const BothWays back = reversed(own[low]);
      for (Index high = low + 1; high < degree; ++high)
        above[depths[high]] = shorter(above[depths[high]], back + own[high]);
    }
    interrupt.poll(1 + degree * degree);
  }
}

// From the top down, each arc's true distance follows from those among its node's neighbours.
void Shortcuts::drop_what_higher_nodes_beat(BothWays* between, Interrupt& interrupt) {
  const Hierarchy& arcs = *hierarchy;
  const Slab<BothWays> room(arcs.height + 1);
  BothWays* const best = room.data();
  for (Index node = arcs.size(); node-- > 0;) {
    const Index first = arcs.starts[node], degree = arcs.starts[node + 1] - first;
    const std::uint16_t* const depths = arcs.head_depths.data() + first;
    BothWays *const own = lengths_.data() + first, *const exact =
                                                       between + start_of(arcs.depth[node]);
    for (Index low = degree; low-- > 0;) {
      const BothWays* const above = between + start_of(depths[low]);
      const BothWays to_low = own[low];
      BothWays shortest = reversed(to_low);
      for (Index high = low + 1; high < degree; ++high) {
        const BothWays across = above[depths[high]];
        best[high] = shorter(best[high], to_low + across);
        shortest = shorter(shortest, reversed(own[high]) + across);
      }
      best[low] = reversed(shortest);
    }
    for (Index k = 0; k < degree; ++k)
      exact[depths[k]] = best[k], own[k] = best[k] < own[k] ? kNoWay : own[k];
    interrupt.poll(1 + degree * degree);
  }
}

}  // namespace warmlap
