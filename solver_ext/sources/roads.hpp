// A road network, prepared once for many solves.
#pragma once

#include <mutex>

#include "core/binary.hpp"
#include "core/expression.hpp"
#include "core/interrupt.hpp"
#include "core/types.hpp"

namespace warmlap {

inline constexpr Index kMostNodes = 1 << 26;
inline constexpr Index kMostEdges = 1 << 28;

class Roads {
 public:
  // All the edges between two nodes.
  struct Street {
    Index ends[2];
    double length_from[2];  // Each end. Infinite if no edge leads that way.
  };

  struct Edges {
    Vector<Index> starts;
    Vector<Index> to;
    Vector<double> length;
  };

  // Nodes must be in range, and lengths finite and not negative.
  Roads(Index nodes, Index edges, const Index* tail, const Index* head, const double* length,
        Interrupt& interrupt);
  // With dead ends, each to a new node. Their lengths are no part of a pair's cost.
  Roads(const Roads& roads, const Vector<Street>& spurs);

  // Those that leave each node, or if `backward` that reach it. A flow needs neither, so each is
  // made when it is first asked for.
  const Edges& edges(bool backward, Interrupt& interrupt) const;

  // Two sums of a path about this long, in different orders, differ by no more. Whole lengths and
  // their like add up exactly.
  double rounding_of_a_path(double length) const {
    const bool is_exact = length < std::ldexp(1, digits.unit + 52);
    return is_exact ? 0 : 2 * kRounding * nodes * length;
  }

  bool may_round() const { return rounding_of_a_path(digits.largest * nodes) > 0; }

  double typical_length() const;

  const Index nodes;
  Index first_spur = kMostEdges;  // Of the streets.
  Vector<Street> streets;
  Vector<Index> shortest_first;  // The streets, by the length there and back.
  Digits digits;

 private:
  mutable std::mutex mutex_;
  mutable std::optional<Edges> edges_[2];
};

inline bool has_routes_that_round(const Costs& costs) {
  return has_a_form(
      costs, [](const Costs& form) { return form.routes() && form.routes()->roads->may_round(); });
}

}  // namespace warmlap
