#include "exact/roads/on_roads.hpp"

#include <algorithm>

#include "core/stopwatch.hpp"
#include "exact/roads/legs.hpp"
#include "exact/roads/scale.hpp"
#include "sources/road_search.hpp"

namespace warmlap {
namespace {

constexpr int kQuickBits = 128;

struct FirstTree {
  const Vector<Index>& anchors;
  const Vector<Index>& arcs;
};

template <class Number>
class RoadFlow {
 public:
  RoadFlow(const Task& task, const RouteCosts& routes, const Capacities& capacities,
           const Scale<Number>& scale)
      : task_(task),
        routes_(routes),
        roads_(*routes.roads),
        streets_(roads_.streets(task.interrupt).all),
        capacities_(capacities),
        scale_(scale),
        root_arc_(roads_.nodes, kFree) {}

  Vector<Index> best_tree(const FirstTree& first) { return solve(first).tree(); }

  Solution allocate(const FirstTree& first, Vector<Count>* shipped) {
    Vector<Leg> legs;
    Vector<Banded> potential;
    {
      const Simplex<Number> simplex = solve(first);
      legs = legs_of(simplex);
      potential = potentials_of(simplex);
    }
    Solution solution{
        cut_into_paths(task_, routes_, capacities_, std::move(legs), shipped), {}, {}};
    const auto at = [&](const Index* nodes, Index count) {
      Vector<Banded> found(count);
      for (Index k = 0; k < count; ++k) found[k] = potential[root_arc_[nodes[k]] - streets_.size()];
      return found;
    };
    set_duals(at(routes_.row_nodes, task_.source.rows), at(routes_.col_nodes, task_.source.cols),
              solution);
    return solution;
  }

 private:
  Simplex<Number> solve(const FirstTree& first) {
    Vector<Count> demand = lay_arcs();
    Vector<Index> preferred;
    for (const Index node : first.anchors) {
      if (root_arc_[node] != kFree) preferred.push_back(root_arc_[node]);
    }
    preferred.insert(preferred.end(), first.arcs.begin(), first.arcs.end());
    Simplex<Number> simplex(task_, arcs_, std::move(demand), roads_.nodes,
                            std::exchange(preferred, {}));
    // With equal sides hardly any flow ends at the root, and its arcs would only be in the way.
    if (!task_.has_limit() &&
        Capacities::total(capacities_.rows) == Capacities::total(capacities_.cols)) {
      simplex.solve(Index(streets_.size()));
    }
    simplex.solve(Index(arcs_.size()));
    return simplex;
  }

  // The streets keep their numbers. Returns each node's demand.
  Vector<Count> lay_arcs() {
    const auto cost = [&](double length) {
      return length < kInfinity ? scale_(length) : scale_.wrong_way;
    };
    arcs_.reserve(streets_.size() +
                  std::min<Count>(roads_.nodes, Count{task_.source.rows} + task_.source.cols));
    for (const auto& [ends, length] : streets_) {
      arcs_.push_back({{ends[0], ends[1]}, {cost(length[0]), cost(length[1])}});
    }
    task_.count_read(streets_.size());
    const auto to_root = [&](Index node) -> Arc<Number>& {
      if (root_arc_[node] == kFree) {
        root_arc_[node] = Index(arcs_.size());
        arcs_.push_back({{node, roads_.nodes}, {scale_.wrong_way, scale_.wrong_way}});
      }
      return arcs_[root_arc_[node]];
    };
    Vector<Count> demand(roads_.nodes + 1);
    for (Index row = 0; row < task_.source.rows; ++row) {
      demand[routes_.row_nodes[row]] -= capacities_.rows[row];
      to_root(routes_.row_nodes[row]).cost_from[0] = scale_.limit;
    }
    for (Index col = 0; col < task_.source.cols; ++col) {
      demand[routes_.col_nodes[col]] += capacities_.cols[col];
      to_root(routes_.col_nodes[col]).cost_from[1] = Number{};
    }
    return demand;
  }

  Vector<Leg> legs_of(const Simplex<Number>& simplex) const {
    Vector<Leg> legs;
    simplex.for_each_flow([&](Index arc, Count flow) {
      const Index from = arcs_[arc].ends[flow < 0], to = arcs_[arc].ends[flow >= 0];
      if (flow == 0 || from == roads_.nodes) return;
      const bool is_driven = to != roads_.nodes && arc < roads_.first_spur;
      const double length = is_driven ? streets_[arc].length_from[flow < 0] : 0;
      legs.push_back({from, to, std::abs(flow), length});
    });
    return legs;
  }

  // For each arc to the root. Only a node with no capacity can lie outside these bounds.
  Vector<Banded> potentials_of(const Simplex<Number>& simplex) const {
    Vector<Banded> found;
    for (std::size_t arc = streets_.size(); arc < arcs_.size(); ++arc) {
      found.push_back(
          scale_.banded(std::clamp(simplex.potential(arcs_[arc].ends[0]), Number{}, scale_.limit)));
    }
    return found;
  }

  const Task& task_;
  const RouteCosts& routes_;
  const Roads& roads_;
  const Vector<Roads::Street>& streets_;
  const Capacities& capacities_;
  const Scale<Number> scale_;
  Vector<Arc<Number>> arcs_;
  Vector<Index> root_arc_;  // By node.
};

}  // namespace

Solution flow_on_roads(const Task& task, const RouteCosts& routes, const Capacities& capacities,
                       const Vector<Index>& anchors, const Vector<Index>& streets,
                       Vector<Count>* shipped) {
  Stopwatch watch(task.stats.augment_seconds);
  // A way out that gains would be a cycle that costs less than nothing.
  if (task.limit <= 0) {
    return {{}, Vector<double>(task.source.rows, task.limit), Vector<double>(task.source.cols)};
  }
  const Roads& roads = *routes.roads;
  const auto flow_in = [&](auto zero, const Digits& digits) {
    return RoadFlow(task, routes, capacities,
                    Scale<decltype(zero)>(digits, roads.nodes + 1, task.limit));
  };
  Digits digits = roads.digits;
  if (task.has_limit()) digits.include(task.limit);
  const int bits = bits_needed(digits, roads.nodes + 1);
  const auto allocate = [&](const FirstTree& first) {
    return with_bits(bits,
                     [&](auto zero) { return flow_in(zero, digits).allocate(first, shipped); });
  };
  if (bits <= kQuickBits) return allocate({anchors, streets});
  // One very short or long street must not slow every pivot down.
  return allocate({{},
                   flow_in(Wide<kQuickBits / 64>{}, rough_digits(roads, kQuickBits))
                       .best_tree({anchors, streets})});
}

bool is_within_the_cutoff(const Problem& problem, Interrupt& interrupt, Vector<Pair>& pairs) {
  const RouteCosts& routes = *problem.costs.routes();
  const double doubt = problem.has_cutoff() ? routes.roads->rounding_of_a_path(problem.cutoff) : 0;
  const auto is_far_beyond = [&](const Pair& pair) { return pair.cost > problem.cutoff + doubt; };
  if (std::any_of(pairs.begin(), pairs.end(), is_far_beyond)) return false;
  std::optional<RoadSearch> search;
  for (Pair& pair : pairs) {
    if (pair.cost <= problem.cutoff) continue;
    if (!search) search.emplace(*routes.roads, false, interrupt);
    pair.cost = search->distance(routes.row_nodes[pair.row], routes.col_nodes[pair.col]);
    if (pair.cost > problem.cutoff) return false;
  }
  return true;
}

}  // namespace warmlap
