// The part of a map that one round needs, as roads of its own, with a node for each place.
#pragma once

#include <functional>

#include "sources/maps/map.hpp"

namespace warmlap {

struct Subgraph {
  void add(Index from, Index to, double length) {
    if (from == kFree || to == kFree || !(length < kInfinity)) return;
    tails.push_back(from), heads.push_back(to), lengths.push_back(length);
  }

  // `own_number` gives a node of the map its number here, or kFree if it is left out.
  Costs finish(const Costs& costs, const std::function<Index(Index)>& own_number) &&;

  Index nodes = 0;
  Vector<Index> tails, heads;
  Vector<double> lengths;
};

// For a map that is not prepared. No pair within the radius changes its cost, and no other comes
// within it. All of the map is taken where a part would save little.
Costs neighbourhood_of(const Costs& costs, double radius, bool may_take_a_part,
                       Interrupt& interrupt);

}  // namespace warmlap
