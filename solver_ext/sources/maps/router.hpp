// The shortest path between two places, one pair after another.
#pragma once

#include "sources/maps/map.hpp"
#include "sources/road_search.hpp"

namespace warmlap {

// Belongs to one thread.
class Router {
 public:
  Router(const Map& map, Interrupt& interrupt);

  // If `nodes` is given, it gets those on the way, by their numbers.
  double length(const Place& from, const Place& to, Vector<Index>* nodes = nullptr);

 private:
  // One place's ancestors, by depth.
  struct Climb {
    Vector<Index> nodes;
    Vector<double> distances;
    Vector<Index> came_from;
    Index deepest = 0;
  };

  double through_the_hierarchy(const Place& from, const Place& to, double enough,
                               Vector<Index>* nodes);
  void begin(const Place& place, bool is_a_target);
  void climb_from(Index depth, bool is_a_target, double enough);
  void unpack(Index from, Index to, Vector<Index>& ranks) const;
  double by_a_search(const Place& from, const Place& to, double enough, Vector<Index>* nodes);

  const Map& map_;
  Interrupt& interrupt_;
  Climb climbs_[2];
  const Place* last_start_ = nullptr;  // Its search is kept.
  RoadSearch search_;
  Vector<Index> settled_;
};

// The paths of an answer's pairs, one after another.
struct Paths {
  Vector<double> lengths;
  Vector<std::size_t> node_starts{0}, point_starts{0};
  Vector<std::int64_t> nodes;  // By their ids.
  // Latitudes and longitudes: of the nodes, and of each end that is between two.
  Vector<double> coordinates;
};

Paths paths_of(const MapCosts& routes, const Vector<Pair>& pairs, Interrupt& interrupt);

}  // namespace warmlap
