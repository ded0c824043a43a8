// A road network with one set of lengths, as a caller keeps it. Threads may share one.
#pragma once

#include <tuple>

#include "sources/maps/shortcuts.hpp"

namespace warmlap {

class Map {
 public:
  // With a hierarchy, no sum of the lengths may round. The caller keeps the arrays alive.
  Map(EdgeList edges, std::shared_ptr<const Hierarchy> hierarchy, const std::int64_t* ids,
      const double* coordinates, Interrupt& interrupt)
      : roads(edges, hierarchy != nullptr), ids(ids), coordinates(coordinates) {
    if (hierarchy) shortcuts.emplace(std::move(hierarchy), edges, interrupt);
  }

  const Roads roads;
  std::optional<Shortcuts> shortcuts;
  const std::int64_t* const ids;    // Null if they are the nodes' numbers.
  const double* const coordinates;  // Latitude and longitude. Null if there are none.
};

// Along their one street, with no node on the way. Infinite if they are on two.
inline double direct_length(const Place& from, const Place& to) {
  if (from.ends[0] != to.ends[0] || from.ends[1] != to.ends[1]) return kInfinity;
  if (from.along == to.along) return 0;
  const int behind = to.along < from.along;
  return to.from_end[behind] < kInfinity ? to.from_end[behind] - from.from_end[behind] : kInfinity;
}

inline bool comes_before(const Place& a, const Place& b) {
  return std::tie(a.ends[0], a.ends[1], a.along) < std::tie(b.ends[0], b.ends[1], b.along);
}

}  // namespace warmlap
