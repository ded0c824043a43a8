#include "sources/maps/router.hpp"

#include <cmath>

#include "kernels/kernels.hpp"

namespace warmlap {
namespace {

// From each node, it goes on where the walk last leaves that node.
void erase_loops(Vector<Index>& nodes) {
  Vector<std::pair<Index, std::size_t>> visits;
  for (std::size_t k = 0; k < nodes.size(); ++k) visits.push_back({nodes[k], k});
  std::sort(visits.begin(), visits.end());
  std::size_t kept = 0;
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    k = std::upper_bound(visits.begin(), visits.end(), std::pair{nodes[k], nodes.size()})[-1]
            .second;
    nodes[kept++] = nodes[k];
  }
  nodes.resize(kept);
}

}  // namespace

Router::Router(const Map& map, Interrupt& interrupt)
    : map_(map), interrupt_(interrupt), search_(map.roads, false, interrupt) {
  const std::size_t height = map.shortcuts ? map.shortcuts->hierarchy->height : 0;
  for (Climb& each : climbs_)
    each = {Vector<Index>(height), Vector<double>(height), Vector<Index>(height)};
}

double Router::length(const Place& from, const Place& to, Vector<Index>* nodes) {
  if (nodes) nodes->assign(from.is_a_node(), from.end(0));
  const double direct = direct_length(from, to);
  if (!from.is_on_a_road() || !to.is_on_a_road() || direct == 0) return direct;
  const double found = map_.shortcuts ? through_the_hierarchy(from, to, direct, nodes)
                                      : by_a_search(from, to, direct, nodes);
  last_start_ = &from;
  return found;
}

// A street's two ends are neighbours, so one is an ancestor of the other.
void Router::begin(const Place& place, bool is_a_target) {
  const Hierarchy& arcs = *map_.shortcuts->hierarchy;
  Climb& own = climbs_[is_a_target];
  const Index ends[] = {arcs.rank_of[place.end(0)], arcs.rank_of[place.end(1)]};
  own.deepest = arcs.depth[std::min(ends[0], ends[1])];
  own.nodes[own.deepest] = std::min(ends[0], ends[1]);
  std::fill_n(own.distances.begin(), own.deepest + 1, kInfinity);
  for (const int side : {0, 1}) {
    own.distances[arcs.depth[ends[side]]] = place.link(side, is_a_target);
    own.came_from[arcs.depth[ends[side]]] = kFree;
  }
}

void Router::climb_from(Index depth, bool is_a_target, double enough) {
  const Shortcuts& shortcuts = *map_.shortcuts;
  const Hierarchy& arcs = *shortcuts.hierarchy;
  Climb& own = climbs_[is_a_target];
  if (depth > own.deepest) return;
  const Index node = own.nodes[depth];
  if (depth > 0) own.nodes[depth - 1] = arcs.parent(node);
  const double here = own.distances[depth];
  for (Index arc = arcs.starts[node]; here < enough && arc < arcs.starts[node + 1]; ++arc) {
    const double further = here + shortcuts[arc][is_a_target];
    const Index above = arcs.head_depths[arc];
    const bool is_shorter = further < own.distances[above];
    own.came_from[above] += (depth - own.came_from[above]) * is_shorter;
    own.distances[above] = std::min(further, own.distances[above]);
  }
}

// Both ends climb together, so that a short way keeps them from the many arcs at the top.
double Router::through_the_hierarchy(const Place& from, const Place& to, double enough,
                                     Vector<Index>* nodes) {
  begin(from, false), begin(to, true);
  const auto& [up, down] = climbs_;
  Index top = kFree;
  for (Index depth = std::max(up.deepest, down.deepest); depth >= 0; --depth) {
    if (depth <= std::min(up.deepest, down.deepest) && up.nodes[depth] == down.nodes[depth]) {
      const double whole = up.distances[depth] + down.distances[depth];
      if (whole < enough) enough = whole, top = depth;
    }
    climb_from(depth, false, enough), climb_from(depth, true, enough);
  }
  interrupt_.poll(kLanes * (up.deepest + down.deepest));
  if (!nodes || top == kFree) return enough;
  Vector<Index> corners;
  for (Index depth = top; depth != kFree; depth = up.came_from[depth])
    corners.push_back(up.nodes[depth]);
  std::reverse(corners.begin(), corners.end());
  for (Index depth = down.came_from[top]; depth != kFree; depth = down.came_from[depth])
    corners.push_back(down.nodes[depth]);
  nodes->assign(1, corners[0]);
  for (std::size_t k = 1; k < corners.size(); ++k) unpack(corners[k - 1], corners[k], *nodes);
  if (map_.shortcuts->may_loop) erase_loops(*nodes);
  for (Index& node : *nodes) node = map_.shortcuts->hierarchy->node_at[node];
  interrupt_.poll(4 * kLanes * nodes->size());
  return enough;
}

// Taking the lowest node that will do keeps the two halves apart, even among lengths of zero.
void Router::unpack(Index from, Index to, Vector<Index>& ranks) const {
  const Shortcuts& shortcuts = *map_.shortcuts;
  const Hierarchy& arcs = *shortcuts.hierarchy;
  const auto [low, high] = std::minmax(from, to);
  const Index arc = arcs.arc_between(low, high);
  if (!shortcuts.is_an_edge(arc, to < from)) {
    const Buckets::Members of_low = arcs.below(low), of_high = arcs.below(high);
    const Index* other = std::lower_bound(of_high.begin(), of_high.end(), *of_low.begin());
    for (const Index middle : of_low) {
      while (*other < middle) ++other;
      if (*other != middle) continue;
      const double length =
          shortcuts[arcs.arc_between(middle, from)][1] + shortcuts[arcs.arc_between(middle, to)][0];
      if (length == shortcuts[arc][to < from])
        return unpack(from, middle, ranks), unpack(middle, to, ranks);
    }
  }
  ranks.push_back(to);
}

double Router::by_a_search(const Place& from, const Place& to, double enough,
                           Vector<Index>* nodes) {
  if (last_start_ != &from) {
    search_.restart(), settled_.clear();
    for (const int side : {0, 1}) search_.offer(from.end(side), from.to_end[side]);
  }
  const Vector<double>& distance = search_.distances();
  const auto way = [&](int side) { return distance[to.end(side)] + to.from_end[side]; };
  while (search_.frontier() < std::min({way(0), way(1), enough})) {
    if (const Index node = search_.step(); node != kFree) settled_.push_back(node);
  }
  const int last = way(1) < way(0);
  if (!nodes || !(way(last) < enough)) return std::min(way(last), enough);

  // Each node of the path was settled before the next, so one pass back finds them all.
  const Roads::Edges& edges = map_.roads.edges(false, interrupt_);
  nodes->assign(1, to.end(last));
  const auto is_a_start = [&](Index node) {
    return (node == from.end(0) && distance[node] == from.to_end[0]) ||
           (node == from.end(1) && distance[node] == from.to_end[1]);
  };
  auto earlier =
      std::make_reverse_iterator(std::find(settled_.begin(), settled_.end(), to.end(last)));
  for (; !is_a_start(nodes->back()); ++earlier) {
    for (Index k = edges.starts[*earlier]; k < edges.starts[*earlier + 1]; ++k) {
      if (edges.to[k] != nodes->back() ||
          distance[*earlier] + edges.length[k] != distance[edges.to[k]])
        continue;
      nodes->push_back(*earlier);
      break;
    }
  }
  std::reverse(nodes->begin(), nodes->end());
  interrupt_.poll(kPadding * settled_.size());
  return way(last);
}

Paths paths_of(const MapCosts& routes, const Vector<Pair>& pairs, Interrupt& interrupt) {
  const Map& map = *routes.map;
  Router router(map, interrupt);
  Paths paths;
  Vector<Index> nodes;
  const auto add_point = [&](Index first, Index second, double along) {
    if (!map.coordinates) return;
    const double *const a = map.coordinates + 2 * first, *const b = map.coordinates + 2 * second;
    paths.coordinates.push_back(a[0] + along * (b[0] - a[0]));
    // The short way round.
    paths.coordinates.push_back(
        along ? std::remainder(a[1] + along * std::remainder(b[1] - a[1], 360), 360) : a[1]);
  };
  const auto add_end = [&](const Place& place) {
    if (place.is_on_a_road() && !place.is_a_node())
      add_point(place.end(0), place.end(1), place.along);
  };
  for (const Pair& pair : pairs) {
    const Place &from = routes.rows[pair.row], &to = routes.cols[pair.col];
    paths.lengths.push_back(router.length(from, to, &nodes));
    if (paths.lengths.back() < kInfinity) {
      // A node that no edge touches is known by its id alone.
      if (!from.is_on_a_road()) paths.nodes.push_back(std::int64_t(from.along));
      add_end(from);
      for (const Index node : nodes)
        paths.nodes.push_back(map.ids ? map.ids[node] : node), add_point(node, node, 0);
      add_end(to);
    }
    paths.node_starts.push_back(paths.nodes.size()),
        paths.point_starts.push_back(paths.coordinates.size() / 2);
  }
  return paths;
}

}  // namespace warmlap
