// A road network, prepared once for many solves.
#pragma once

#include <mutex>
#include <vector>

#include "core/binary.hpp"
#include "core/problem.hpp"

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
    std::vector<Index> starts;
    std::vector<Index> to;
    std::vector<double> length;
  };

  // Nodes must be in range, and lengths finite and not negative.
  Roads(Index nodes, Index edges, const Index* tail, const Index* head, const double* length);

  // Those that leave each node, or if `backward` that reach it. A flow needs neither, so each is
  // made when it is first asked for.
  const Edges& edges(bool backward) const;

  // Whether adding lengths along a path never rounds.
  bool has_exact_sums() const { return digits.count() + std::ilogb(nodes + 1) < 53; }

  const Index nodes;
  std::vector<Street> streets;
  std::vector<Index> shortest_first;  // The streets, by the length there and back.
  Digits digits;

 private:
  mutable std::once_flag has_edges_[2];
  mutable Edges edges_[2];
};

}  // namespace warmlap
