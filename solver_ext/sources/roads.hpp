// A directed graph, in the layouts that searches and flows read. Each is made when it is first
// asked for. Threads may share one.
#pragma once

#include <mutex>

#include "core/binary.hpp"
#include "core/expression.hpp"
#include "core/interrupt.hpp"

namespace warmlap {

inline constexpr Index kMostNodes = 1 << 26;
inline constexpr Index kMostEdges = 1 << 28;

// Its maker keeps the arrays alive. No length is negative, and an infinite one is a closed road.
struct EdgeList {
  Index nodes;
  Index size;
  const Index* tail;
  const Index* head;
  const double* length;
};

class Roads {
 public:
  // All the edges between two nodes.
  struct Street {
    Index ends[2];
    double length_from[2];  // Each end. Infinite if no edge leads that way.
  };

  struct Streets {
    Vector<Street> all;
    Vector<Index> shortest_first;  // By the length there and back.
  };

  struct Edges {
    Vector<Index> starts;
    Vector<Index> to;
    Vector<double> length;
  };

  // The caller may know that no shortest path's sum rounds.
  Roads(EdgeList list, bool are_sums_exact);
  // For a flow alone: with dead ends, each to a new node. Their lengths are no part of a pair's
  // cost.
  Roads(const Roads& roads, const Vector<Street>& spurs, Interrupt& interrupt);

  // Those that leave each node, or if `backward` that reach it.
  const Edges& edges(bool backward, Interrupt& interrupt) const;
  const Streets& streets(Interrupt& interrupt) const;

  // Infinity for each node. Making one for a large map would take longer than a short search.
  Vector<double> take_distances() const;
  void give_back(Vector<double> distances) const;

  // Two sums of a path about this long, in different orders, differ by no more. Whole lengths and
  // their like add up exactly.
  double rounding_of_a_path(double length) const {
    const bool is_exact = are_sums_exact || length < std::ldexp(1, digits.unit + 52);
    return is_exact ? 0 : 2 * kRounding * nodes * length;
  }

  bool may_round() const { return rounding_of_a_path(digits.largest * nodes) > 0; }
  // Of a few edges that are open, and longer than nothing.
  Vector<double> sampled_lengths() const;

  const EdgeList list;
  const Index nodes;
  const bool are_sums_exact;
  Index first_spur = kMostEdges;  // Of the streets.
  Digits digits;

 private:
  template <class T, class Make>
  const T& once(std::optional<T>& kept, Make make) const;
  Streets merge_into_streets(Interrupt& interrupt) const;

  mutable std::mutex mutex_;
  mutable std::optional<Edges> edges_[2];
  mutable std::optional<Streets> streets_;
  mutable Vector<double> spare_distances_[3];
};

inline bool has_routes_that_round(const Costs& costs) {
  return has_a_form(
      costs, [](const Costs& form) { return form.routes() && form.routes()->roads->may_round(); });
}

}  // namespace warmlap
