// The network simplex method (Dantzig, 1951), for flows with no upper bounds, in exact integers.
//
// A spanning tree fixes every flow. It may even send some the wrong way along an arc, at a cost so
// high that no optimum does, so any tree will do as a start. A pivot swaps one arc for another.
//
// Unlike the textbook's, a pivot updates no potentials: it finds its own gain on its walk round the
// cycle. They are made once a round, to choose the arcs worth trying. And a pivot goes on past a
// flow that turns round, for as long as that still gains.
//
// Every node is taken to need a further, vanishingly small amount from the root. No flow is then
// ever zero, so each pivot gains, and the method cannot cycle.
#pragma once

#include <algorithm>
#include <cassert>
#include <numeric>

#include "core/ranking.hpp"
#include "sources/task.hpp"

namespace warmlap {

// No path through `nodes` nodes adds up to a quarter of 2 to this power, in the unit of `digits`.
inline int far_exponent(const Digits& digits, std::size_t nodes) {
  return digits.count() + std::ilogb(double(nodes)) + 3;
}

// A poor tree may go the wrong way at every node, and there is room for that.
inline int bits_needed(const Digits& digits, std::size_t nodes) {
  return far_exponent(digits, nodes) + std::ilogb(double(nodes)) + 4;
}

template <class Number>
struct Arc {
  Index ends[2];
  Number cost_from[2];  // Each end, for one unit. Together they are not negative.
};

template <class Number, class Flow = Count>
class Simplex {
 public:
  // The root makes up for the others' demands. The first tree takes arcs from `preferred` while
  // they close no cycle. No cycle may cost less than nothing.
  Simplex(const Task& task, const Vector<Arc<Number>>& arcs, Vector<Flow> demand, Index root,
          const Vector<Index>& preferred)
      : task_(task),
        arcs_(arcs),
        nodes_(Index(demand.size())),
        places_(nodes_),
        arc_(nodes_),
        slope_(nodes_),
        flow_(std::move(demand)),
        potential_(nodes_),
        is_known_(nodes_) {
    paths_[0].resize(nodes_), paths_[1].resize(nodes_);
    hang(root, span(preferred));
  }

  // With only the first `count` arcs, beside those in the tree.
  void solve(Index count) {
    while (true) {
      find_potentials();
      const Vector<Index> promising = promising_arcs(count);
      assert(sizes_add_up());
      if (promising.empty()) return;
      Count wasted = 0;
      for (auto arc = promising.rbegin(); arc != promising.rend() && wasted < kMostWasted * count;
           ++arc) {
        wasted += try_pivot(*arc);
      }
    }
  }

  // Once solved, no arc costs less than the fall in potential along it, and those with a flow cost
  // just that. The root's is zero.
  const Number& potential(Index node) const { return potential_[node]; }

  // The tree's arcs, from which another solve may start.
  Vector<Index> tree() const {
    Vector<Index> arcs;
    for_each_flow([&](Index arc, Flow) { arcs.push_back(arc); });
    return arcs;
  }

  // Calls visit(arc, flow from its first end) for each arc of the tree.
  template <class Visit>
  void for_each_flow(Visit visit) const {
    for (Index node = 0; node < nodes_; ++node) {
      if (places_[node].parent == kFree) continue;
      visit(arc_[node], arcs_[arc_[node]].ends[1] == node ? flow_[node] : -flow_[node]);
    }
  }

 private:
  struct Place {
    Index parent = kFree;
    Index size = 1;  // Of its subtree.
  };
  // From one end of the entering arc up to the apex, which is left out.
  struct Path {
    Index end;
    const Index* nodes;
    Index size;
  };
  // After this many steps in vain for each arc, new potentials are cheaper than more walks.
  static constexpr Count kMostWasted = 8;
  // A pivot that has looked for the next turn this often sorts them.
  static constexpr int kMostLooks = 8;
  static constexpr Flow kNever =
      Flow{1} << (8 * sizeof(Flow) - 2) | ((Flow{1} << (8 * sizeof(Flow) - 2)) - 1);

  // Leaves the exclusive or of each node's tree arcs in arc_, and returns how many it has.
  Vector<Index> span(const Vector<Index>& preferred) {
    Vector<Index> leader(nodes_), degree(nodes_);
    std::iota(leader.begin(), leader.end(), 0);
    const auto find = [&](Index node) {
      while (leader[node] != node) node = leader[node] = leader[leader[node]];
      return node;
    };
    Index missing = nodes_ - 1;
    const auto offer = [&](Index arc) {
      task_.interrupt.poll(kPadding);
      const Index a = find(arcs_[arc].ends[0]), b = find(arcs_[arc].ends[1]);
      if (a == b) return;
      leader[std::max(a, b)] = std::min(a, b), --missing;
      for (const Index end : arcs_[arc].ends) ++degree[end], arc_[end] ^= arc;
    };
    for (std::size_t k = 0; missing && k < preferred.size(); ++k) offer(preferred[k]);
    for (Index arc = 0; missing && arc < Index(arcs_.size()); ++arc) offer(arc);
    return degree;
  }

  // Takes the leaves off one by one. A leaf has only the arc to its parent left.
  void hang(Index root, Vector<Index> degree) {
    for (Index start = 0; start < nodes_; ++start) {
      for (Index node = start; degree[node] == 1 && node != root;) {
        const Index* ends = arcs_[arc_[node]].ends;
        const Index parent = places_[node].parent = ends[0] ^ ends[1] ^ node;
        set_slope(node);
        places_[parent].size += places_[node].size;
        flow_[parent] += flow_[node];
        arc_[parent] ^= arc_[node];
        --degree[node], --degree[parent];
        node = parent;
      }
    }
  }

  bool sizes_add_up() const {
    Vector<Index> sizes(nodes_, 1);
    for (const Place& place : places_) {
      if (place.parent != kFree) sizes[place.parent] += place.size;
    }
    return std::equal(sizes.begin(), sizes.end(), places_.begin(),
                      [](Index size, const Place& place) { return size == place.size; });
  }

  void set_slope(Index node) {
    const Arc<Number>& arc = arcs_[arc_[node]];
    const bool is_second = arc.ends[1] == node;
    slope_[node] =
        flow_[node] >= 0 ? arc.cost_from[!is_second] : Number{} - arc.cost_from[is_second];
  }

  void find_potentials() {
    std::fill(is_known_.begin(), is_known_.end(), false);
    Index* const waiting = paths_[0].data();
    for (Index start = 0; start < nodes_; ++start) {
      Index count = 0, node = start;
      for (; !is_known_[node] && places_[node].parent != kFree; node = places_[node].parent)
        waiting[count++] = node;
      for (Number potential = potential_[node]; count > 0;) {
        node = waiting[--count];
        potential_[node] = potential = potential - slope_[node];
        is_known_[node] = true;
      }
    }
  }

  // Those that gain the most come last.
  Vector<Index> promising_arcs(Index count) {
    for (Index k = 0; k < count; ++k) {
      const Arc<Number>& arc = arcs_[k];
      const Number fall = potential_[arc.ends[0]] - potential_[arc.ends[1]];
      if (arc.cost_from[0] < fall) {
        ranking_.add(k, (fall - arc.cost_from[0]).magnitude());
      } else if (fall + arc.cost_from[1] < Number{}) {
        ranking_.add(k, (Number{} - fall - arc.cost_from[1]).magnitude());
      }
    }
    task_.interrupt.poll(sizeof(Number) * arcs_.size());
    return ranking_.lowest_first();
  }

  // Returns the steps that it walked in vain.
  Index try_pivot(Index entering) {
    const Arc<Number>& arc = arcs_[entering];
    Index a = arc.ends[0], b = arc.ends[1];
    Index *const above_a = paths_[0].data(), *const above_b = paths_[1].data();
    Index a_steps = 0, b_steps = 0;
    Number fall{};
    // A node is no ancestor of one with a subtree as large as its own.
    while (a != b) {
      if (const Index size = places_[b].size; places_[a].size < size) {
        do above_a[a_steps++] = a, fall = fall - slope_[a], a = places_[a].parent;
        while (places_[a].size < size);
      } else {
        const Index other = places_[a].size;
        do above_b[b_steps++] = b, fall = fall + slope_[b], b = places_[b].parent;
        while (places_[b].size < other);
      }
    }
    task_.stats.search_steps += a_steps + b_steps;
    task_.interrupt.poll(sizeof(Number) * (a_steps + b_steps));
    const Path first{arc.ends[0], above_a, a_steps}, second{arc.ends[1], above_b, b_steps};
    if (arc.cost_from[0] < fall) {
      pivot(entering, first, second, fall - arc.cost_from[0]);
    } else if (fall + arc.cost_from[1] < Number{}) {
      pivot(entering, second, first, Number{} - fall - arc.cost_from[1]);
    } else {
      return a_steps + b_steps;
    }
    return 0;
  }

  // Flow goes down from the apex to `from`, along the entering arc, and up from `to`.
  void pivot(Index entering, const Path& from, const Path& to, Number gain) {
    ++task_.stats.augmentations;
    // After how much each flow turns round. The small amounts break ties in just this order.
    turns_.resize(std::max<std::size_t>(turns_.size(), from.size + to.size));
    Flow* turn = turns_.data();
    for (Index k = from.size; k-- > 0;)
      *turn++ = flow_[from.nodes[k]] < 0 ? -flow_[from.nodes[k]] : kNever;
    for (Index k = 0; k < to.size; ++k)
      *turn++ = flow_[to.nodes[k]] >= 0 ? flow_[to.nodes[k]] : kNever;
    Flow amount = 0;
    // Returns whether the gain has run out there.
    const auto pass = [&](Index at) {
      const Index node = at < from.size ? from.nodes[from.size - 1 - at] : to.nodes[at - from.size];
      const Arc<Number>& turned = arcs_[arc_[node]];
      gain = gain - (turned.cost_from[0] + turned.cost_from[1]);
      if (Number{} < gain) return false;
      at < from.size ? rehang(entering, node, from, to, -amount)
                     : rehang(entering, node, to, from, amount);
      return true;
    };
    Flow* next = turns_.data();
    for (int looks = 0; looks < kMostLooks; *next = kNever) {
      next = std::find(next, turn, amount);
      if (next == turn) next = std::min_element(turns_.data(), turn), amount = *next, ++looks;
      if (pass(Index(next - turns_.data()))) return;
    }
    Vector<std::pair<Flow, Index>> later;
    for (next = turns_.data(); next < turn; ++next) {
      if (*next != kNever) later.push_back({*next, Index(next - turns_.data())});
    }
    task_.interrupt.poll(kLanes * later.size());
    std::sort(later.begin(), later.end());
    for (const auto& [turning_amount, at] : later) {
      amount = turning_amount;
      if (pass(at)) return;
    }
  }

  // The subtree of `cut`, which is on the path `near`, now hangs from the entering arc, and gets
  // `amount` through it.
  void rehang(Index entering, Index cut, const Path& near, const Path& far, Flow amount) {
    const Index moved = places_[cut].size;
    for (Index k = 0; k < far.size; ++k) add(far.nodes[k], amount, moved);
    Index k = 0, parent = far.end, arc = entering, below = 0;
    for (Flow flow = amount; parent != cut; ++k) {
      const Index node = near.nodes[k];
      below = std::exchange(places_[node], {parent, moved - below}).size;
      arc = std::exchange(arc_[node], arc);
      flow = amount - std::exchange(flow_[node], flow);
      set_slope(node);
      parent = node;
    }
    for (; k < near.size; ++k) add(near.nodes[k], -amount, -moved);
  }

  void add(Index node, Flow flow, Index size) {
    places_[node].size += size;
    const Flow before = std::exchange(flow_[node], flow_[node] + flow);
    if ((before ^ flow_[node]) < 0) set_slope(node);
  }

  const Task& task_;
  const Vector<Arc<Number>>& arcs_;
  const Index nodes_;

  // By node, about the arc from its parent.
  Vector<Place> places_;
  Vector<Index> arc_;
  Vector<Number> slope_;  // What one more unit down would cost.
  Vector<Flow> flow_;     // Down.

  Vector<Number> potential_;
  Vector<char> is_known_;
  Vector<Index> paths_[2];
  Vector<Flow> turns_;
  Ranking ranking_;
};

}  // namespace warmlap
