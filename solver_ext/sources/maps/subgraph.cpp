#include "sources/maps/subgraph.hpp"

#include "sources/road_search.hpp"

namespace warmlap {
namespace {

// A search for the part of a map that matters is given up once it has reached this share of it.
constexpr double kWidestPart = 0.25, kWidestSpread = kWidestPart / 6;

struct Ends {
  Vector<Index> rows, cols;
  std::shared_ptr<const void> whole;
};

// Returns false if it has to reach more than `most` nodes.
bool search_from_all(RoadSearch& search, const Place* places, Index count, bool are_targets,
                     double radius, double most) {
  for (const Place* place = places; place < places + count; ++place) {
    for (int side = 0; side < 2 && place->is_on_a_road(); ++side)
      search.offer(place->end(side), place->link(side, are_targets));
  }
  while (search.frontier() <= radius && search.frontier() < kInfinity) {
    if (search.reached().size() > most) return false;
    search.step();
  }
  return true;
}

// No pair is further apart than by way of one node, if the places all lie near that.
double longest_detour(const Costs& costs, double enough, Interrupt& interrupt) {
  const MapCosts& given = *costs.map();
  const Roads& roads = given.map->roads;
  const Place* const hub =
      std::find_if(given.rows, given.rows + costs.rows, std::mem_fn(&Place::is_on_a_road));
  if (hub == given.rows + costs.rows) return 0;
  double detour = 0;
  for (const bool are_targets : {true, false}) {
    RoadSearch search(roads, !are_targets, interrupt);
    search.restart();
    search.offer(hub->end(hub->to_end[1] < hub->to_end[0]), 0);
    double furthest = 0;
    for (Index k = 0; k < (are_targets ? costs.cols : costs.rows); ++k) {
      const Place& place = given.side(are_targets)[k];
      const auto way = [&] {
        return std::min(search.distances()[place.end(0)] + place.link(0, are_targets),
                        search.distances()[place.end(1)] + place.link(1, are_targets));
      };
      if (!place.is_on_a_road()) continue;
      for (; search.frontier() < way(); search.step()) {
        if (search.reached().size() > kWidestSpread * roads.nodes ||
            detour + search.frontier() > enough)
          return kInfinity;
      }
      furthest = std::max(furthest, way());
    }
    detour += furthest;
  }
  return detour;
}

std::optional<Costs> part_within(const Costs& costs, double radius, Interrupt& interrupt) {
  const MapCosts& given = *costs.map();
  const Roads& roads = given.map->roads;
  radius = std::min(radius, longest_detour(costs, radius, interrupt));
  if (radius == kInfinity) return {};
  // These sums are in other orders than a pair's own.
  radius *= 1 + 8 * kRounding * (double(roads.nodes) + costs.rows + costs.cols);
  const double most = kWidestPart * roads.nodes;
  RoadSearch backward(roads, true, interrupt), forward(roads, false, interrupt);
  backward.restart(radius);
  if (!search_from_all(backward, given.cols, costs.cols, true, radius, most)) return {};
  forward.restart(radius, backward.distances().data());
  search_from_all(forward, given.rows, costs.rows, false, radius, kInfinity);

  Vector<Index> kept;
  for (const Index node : forward.reached()) {
    if (forward.distances()[node] + backward.distances()[node] <= radius) kept.push_back(node);
  }
  // A search that takes no step serves to number them.
  backward.restart();
  for (std::size_t k = 0; k < kept.size(); ++k) backward.offer(kept[k], double(k));
  const auto own_number = [&](Index node) {
    return backward.distances()[node] < kInfinity ? Index(backward.distances()[node]) : kFree;
  };
  Subgraph part;
  const Roads::Edges& edges = roads.edges(false, interrupt);
  for (const Index node : kept) {
    for (Index k = edges.starts[node]; k < edges.starts[node + 1]; ++k)
      part.add(part.nodes, own_number(edges.to[k]), edges.length[k]);
    ++part.nodes, interrupt.poll(RoadSearch::kEntriesPerNode / 4);
  }
  return std::move(part).finish(costs, own_number);
}

Costs all_of_the_map(const Costs& costs) {
  const MapCosts& given = *costs.map();
  const auto are_nodes = [](const Place* places, Index count) {
    return std::all_of(places, places + count, std::mem_fn(&Place::is_a_node));
  };
  if (!are_nodes(given.rows, costs.rows) || !are_nodes(given.cols, costs.cols)) {
    const auto& [nodes, size, tail, head, length] = given.map->roads.list;
    return Subgraph{nodes, {tail, tail + size}, {head, head + size}, {length, length + size}}
        .finish(costs, [](Index node) { return node; });
  }
  const auto own = std::make_shared<Ends>();
  for (Index row = 0; row < costs.rows; ++row) own->rows.push_back(given.rows[row].end(0));
  for (Index col = 0; col < costs.cols; ++col) own->cols.push_back(given.cols[col].end(0));
  return {costs.rows, costs.cols, RouteCosts{&given.map->roads, own->rows.data(), own->cols.data()},
          own};
}

}  // namespace

// The places on one street form a chain beside it, from one end to the other.
Costs Subgraph::finish(const Costs& costs, const std::function<Index(Index)>& own_number) && {
  const MapCosts& given = *costs.map();
  const auto own =
      std::make_shared<Ends>(Ends{Vector<Index>(costs.rows), Vector<Index>(costs.cols), {}});
  Vector<std::pair<const Place*, Index*>> others;
  for (const bool are_targets : {false, true}) {
    const Place* place = given.side(are_targets);
    for (Index& node : are_targets ? own->cols : own->rows) {
      node = place->is_a_node() ? own_number(place->end(0)) : kFree;
      if (node == kFree) others.push_back({place, &node});
      ++place;
    }
  }
  std::sort(others.begin(), others.end(),
            [](const auto& a, const auto& b) { return comes_before(*a.first, *b.first); });
  const auto share_a_street = [&](std::size_t a, std::size_t b) {
    return std::max(a, b) < others.size() && others[a].first->ends[0] == others[b].first->ends[0] &&
           others[a].first->ends[1] == others[b].first->ends[1];
  };
  for (std::size_t k = 0; k < others.size(); ++k) {
    const Place& place = *others[k].first;
    const bool follows = share_a_street(k - 1, k),
               is_new = !follows || others[k - 1].first->along != place.along;
    const Index node = *others[k].second = (nodes += is_new) - 1;
    if (follows && is_new) {
      add(node - 1, node, direct_length(*others[k - 1].first, place));
      add(node, node - 1, direct_length(place, *others[k - 1].first));
    }
    for (int side = 0; side < 2 && place.is_on_a_road(); ++side) {
      if (side ? share_a_street(k, k + 1) : follows) continue;
      const Index end = own_number(place.end(side));
      add(end, node, place.from_end[side]), add(node, end, place.to_end[side]);
    }
  }

  struct Graph {
    Graph(Subgraph&& given, bool are_sums_exact)
        : edges(std::move(given)),
          roads({edges.nodes, Index(edges.tails.size()), edges.tails.data(), edges.heads.data(),
                 edges.lengths.data()},
                are_sums_exact) {}
    const Subgraph edges;
    const Roads roads;
  };
  const auto graph = std::make_shared<Graph>(std::move(*this), given.map->roads.are_sums_exact);
  own->whole = graph;
  return {costs.rows, costs.cols, RouteCosts{&graph->roads, own->rows.data(), own->cols.data()},
          own};
}

Costs neighbourhood_of(const Costs& costs, double radius, bool may_take_a_part,
                       Interrupt& interrupt) {
  std::optional<Costs> part =
      may_take_a_part ? part_within(costs, radius, interrupt) : std::nullopt;
  return part ? std::move(*part) : all_of_the_map(costs);
}

}  // namespace warmlap
