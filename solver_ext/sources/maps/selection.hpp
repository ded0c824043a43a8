// The arcs of a prepared map that lead up from a round's rows, and down to its columns. All of its
// shortest paths are among them, so the round costs what its places do, and not what the map does.
// Sweeping them is the restricted PHAST of Delling, Goldberg and Werneck (2011).
#pragma once

#include <functional>

#include "sources/maps/map.hpp"

namespace warmlap {

// A pair beyond the radius may seem further still.
class Selection {
 public:
  Selection(const Costs& costs, double radius, Interrupt& interrupt);

  Index arcs_of(bool targets) const { return Index(arcs_[targets].heads.size()); }

  // As roads, for flows and searches.
  Costs as_routes() const;

  // Calls take(line, costs) for each of these rows, or columns, in any order.
  using Take = std::function<void(Index line, const double* costs)>;
  void sweep(bool from_targets, Vector<Index> lines, const Take& take) const;

  // All of the costs. If they are sparse, only those within the radius.
  Costs stored(bool is_sparse) const;

 private:
  struct Arcs {
    Vector<Index> starts{0}, heads;
    Vector<double> lengths;
    Vector<Index> nodes;  // Those that this side can use.
  };
  // A place's ways onto the nodes, or off them.
  struct Links {
    Index nodes[2];
    double lengths[2];
  };

  Vector<BothWays> climb();
  void descend(const Vector<BothWays>& nearest);
  Index own_number(Index node) const;

  const Costs costs_;
  const MapCosts& given_;
  const Shortcuts& shortcuts_;
  const Hierarchy& hierarchy_;
  const double radius_;
  Interrupt& interrupt_;
  Vector<Index>
      ranks_;  // By its own number, and so falling. Number 0 is no node, and is never reached.
  Arcs arcs_[2];
  Vector<Links> links_[2];
};

}  // namespace warmlap
