#include "sources/maps/hierarchy.hpp"

#include <cmath>

namespace warmlap {
namespace {

// A square grid of a million nodes, which is far harder than any roads, stays within these.
constexpr double kGreatestHeight = 6000, kMostHeightPerRootOfElements = 3;
constexpr double kMostArcsPerElement = 12, kMostTrianglesPerElement = 4000;
constexpr double kElementsAnyway = 20'000;

// The tree alone, before any arc is made (Liu, 1986).
Vector<Index> parents_of(const EdgeList& edges, const Vector<Index>& rank, Interrupt& interrupt) {
  const Buckets by_higher_end(edges.nodes, edges.size, [&](Index k) {
    return std::max(rank[edges.tail[k]], rank[edges.head[k]]);
  });
  Vector<Index> parents(edges.nodes, kFree), ancestor = parents;
  for (Index node = 0; node < edges.nodes; ++node) {
    for (const Index k : by_higher_end[node]) {
      Index low = std::min(rank[edges.tail[k]], rank[edges.head[k]]);
      while (low != node) {
        const Index next = std::exchange(ancestor[low], node);
        if (next == kFree) parents[low] = node;
        low = next == kFree ? node : next;
      }
    }
    interrupt.poll(64);
  }
  return parents;
}

// Each node's number in a postorder, which makes the same arcs.
Vector<Index> postorder_of(const Vector<Index>& parents) {
  const Index count = Index(parents.size());
  Vector<Index> sizes(count, 1), number(count), next_below(count);
  for (Index node = 0; node < count; ++node) {
    if (parents[node] != kFree) sizes[parents[node]] += sizes[node];
  }
  Index next_root = count - 1;
  for (Index node = count; node-- > 0;) {
    Index& next = parents[node] == kFree ? next_root : next_below[parents[node]];
    number[node] = next, next_below[node] = next - 1, next -= sizes[node];
  }
  return number;
}

}  // namespace

std::shared_ptr<const Hierarchy> Hierarchy::of(const EdgeList& edges, const Index* order,
                                               Interrupt& interrupt) {
  const auto made = std::make_shared<Hierarchy>();
  Vector<Index>& rank = made->rank_of;
  rank.resize(edges.nodes), made->node_at.resize(edges.nodes);
  for (Index k = 0; k < edges.nodes; ++k) rank[order[k]] = k;
  const Vector<Index> in_order = parents_of(edges, rank, interrupt),
                      number = postorder_of(in_order);
  Vector<Index> parents(edges.nodes);
  for (Index k = 0; k < edges.nodes; ++k) {
    rank[order[k]] = number[k], made->node_at[number[k]] = order[k];
    parents[number[k]] = in_order[k] == kFree ? kFree : number[in_order[k]];
  }
  made->depth.resize(edges.nodes);
  const double elements = kElementsAnyway + edges.nodes + edges.size;
  const double greatest_height =
      std::min(kGreatestHeight, kMostHeightPerRootOfElements * std::sqrt(elements));
  for (Index node = edges.nodes; node-- > 0;) {
    made->depth[node] = parents[node] == kFree ? 0 : made->depth[parents[node]] + 1;
    made->height = std::max<Index>(made->height, made->depth[node] + 1);
    if (made->height > greatest_height) return nullptr;
  }
  if (!made->fill_in(edges, parents, interrupt)) return nullptr;
  made->index_the_tails();
  return made;
}

// A node has arcs to its own higher neighbours, and to those of its children.
bool Hierarchy::fill_in(const EdgeList& edges, const Vector<Index>& parents, Interrupt& interrupt) {
  const Buckets by_lower_end(size(), edges.size, [&](Index k) {
    return std::min(rank_of[edges.tail[k]], rank_of[edges.head[k]]);
  });
  const double elements = kElementsAnyway + size() + edges.size;
  const double most_arcs = std::min<double>(kMostArcsPerElement * elements, kLongestSide - height);
  Vector<Index> seen_by(height, kFree), slot_at(height), waiting;  // Those whose parent is to come.
  double triangles = 0;
  starts.reserve(size() + 1), starts.push_back(0), slot_of_edge.resize(edges.size);
  heads.reserve(edges.size + size()), head_depths.reserve(heads.capacity());
  for (Index node = 0; node < size(); ++node) {
    const auto add = [&](Index head, Index its_depth) {
      if (head != node && std::exchange(seen_by[its_depth], node) != node) heads.push_back(head);
    };
    for (; !waiting.empty() && parents[waiting.back()] == node; waiting.pop_back()) {
      for (Index k = starts[waiting.back()] + 1; k < starts[waiting.back() + 1]; ++k)
        add(heads[k], head_depths[k]);
    }
    for (const Index k : by_lower_end[node]) {
      const Index head = std::max(rank_of[edges.tail[k]], rank_of[edges.head[k]]);
      add(head, depth[head]);
    }
    std::sort(heads.begin() + starts[node], heads.end());
    for (Index k = starts[node]; k < Index(heads.size()); ++k)
      head_depths.push_back(depth[heads[k]]), slot_at[head_depths[k]] = 2 * k;
    for (const Index k : by_lower_end[node]) {
      const Index tail = rank_of[edges.tail[k]], head = rank_of[edges.head[k]];
      slot_of_edge[k] = tail == head ? kFree : slot_at[depth[std::max(tail, head)]] + (head < tail);
    }
    starts.push_back(Index(heads.size())), waiting.push_back(node);
    const double degree = starts[node + 1] - starts[node];
    triangles += degree * degree / 2;
    if (heads.size() > most_arcs || triangles > kMostTrianglesPerElement * elements) return false;
    interrupt.poll(32 * (1 + Index(degree)));
  }
  heads.shrink_to_fit(), head_depths.shrink_to_fit();
  return true;
}

void Hierarchy::index_the_tails() {
  tail_starts_.resize(size() + 1), tails_.resize(heads.size());
  for (const Index head : heads) ++tail_starts_[head];
  std::partial_sum(tail_starts_.begin(), tail_starts_.end(), tail_starts_.begin());
  for (Index node = size(); node-- > 0;) {
    for (Index k = starts[node]; k < starts[node + 1]; ++k) tails_[--tail_starts_[heads[k]]] = node;
  }
}

Index Hierarchy::arc_between(Index low, Index high) const {
  const auto end = heads.begin() + starts[low + 1];
  const auto found = std::lower_bound(heads.begin() + starts[low], end, high);
  return found < end && *found == high ? Index(found - heads.begin()) : kFree;
}

std::size_t Hierarchy::bytes() const {
  return sizeof(Index) * (4 * depth.size() + 2 * heads.size() + slot_of_edge.size()) +
         sizeof(std::uint16_t) * (depth.size() + heads.size());
}

}  // namespace warmlap
