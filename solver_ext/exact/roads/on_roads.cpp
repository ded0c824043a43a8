#include "exact/roads/on_roads.hpp"

#include <algorithm>

#include "core/stopwatch.hpp"
#include "exact/roads/legs.hpp"
#include "exact/roads/scale.hpp"
#include "exact/roads/simplex.hpp"
#include "sources/roads.hpp"

namespace warmlap {
namespace {

constexpr int kQuickBits = 128;

struct FirstTree {
  const std::vector<Index>& anchors;
  const std::vector<Index>& links;
};

template <class Number>
class RoadFlow {
 public:
  RoadFlow(const Task& task, const RouteCosts& routes, const Capacities& capacities,
           const Scale<Number>& scale)
      : task_(task),
        routes_(routes),
        roads_(*routes.roads),
        capacities_(capacities),
        scale_(scale),
        root_link_(roads_.nodes, kFree) {}

  std::vector<Index> best_tree(const FirstTree& first) { return solve(first).tree(); }

  Allocation allocate(const FirstTree& first) {
    std::vector<Leg> legs;
    std::vector<Banded> potential;
    {
      const Simplex<Number> simplex = solve(first);
      legs = legs_of(simplex);
      potential = potentials_of(simplex);
    }
    Allocation allocation{cut_into_paths(task_, routes_, capacities_, std::move(legs)), {}, {}};
    const auto at = [&](const Index* nodes, Index count) {
      std::vector<Banded> found(count);
      for (Index k = 0; k < count; ++k)
        found[k] = potential[root_link_[nodes[k]] - roads_.streets.size()];
      return found;
    };
    set_duals(at(routes_.row_nodes, task_.source.rows), at(routes_.col_nodes, task_.source.cols),
              allocation);
    return allocation;
  }

 private:
  Simplex<Number> solve(const FirstTree& first) {
    std::vector<Count> demand = lay_links();
    std::vector<Index> preferred;
    for (const Index node : first.anchors) {
      if (root_link_[node] != kFree) preferred.push_back(root_link_[node]);
    }
    preferred.insert(preferred.end(), first.links.begin(), first.links.end());
    Simplex<Number> simplex(task_, links_, std::move(demand), roads_.nodes,
                            std::exchange(preferred, {}));
    // With equal sides hardly any flow ends at the root, and its links would only be in the way.
    if (!task_.has_exit() &&
        Capacities::total(capacities_.rows) == Capacities::total(capacities_.cols)) {
      simplex.solve(Index(roads_.streets.size()));
    }
    simplex.solve(Index(links_.size()));
    return simplex;
  }

  // The streets keep their numbers. Returns each node's demand.
  std::vector<Count> lay_links() {
    const auto cost = [&](double length) {
      return length < kInfinity ? scale_(length) : scale_.wrong_way;
    };
    links_.reserve(roads_.streets.size() +
                   std::min<Count>(roads_.nodes, Count{task_.source.rows} + task_.source.cols));
    for (const auto& [ends, length] : roads_.streets) {
      links_.push_back({{ends[0], ends[1]}, {cost(length[0]), cost(length[1])}});
    }
    task_.count_read(roads_.streets.size());
    const auto to_root = [&](Index node) -> Link<Number>& {
      if (root_link_[node] == kFree) {
        root_link_[node] = Index(links_.size());
        links_.push_back({{node, roads_.nodes}, {scale_.wrong_way, scale_.wrong_way}});
      }
      return links_[root_link_[node]];
    };
    std::vector<Count> demand(roads_.nodes + 1);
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

  std::vector<Leg> legs_of(const Simplex<Number>& simplex) const {
    std::vector<Leg> legs;
    simplex.for_each_flow([&](Index link, Count flow) {
      const Index from = links_[link].ends[flow < 0], to = links_[link].ends[flow >= 0];
      if (flow == 0 || from == roads_.nodes) return;
      const double length = to == roads_.nodes ? 0 : roads_.streets[link].length_from[flow < 0];
      legs.push_back({from, to, std::abs(flow), length});
    });
    return legs;
  }

  // For each link to the root. Only a node with no capacity can lie outside these bounds.
  std::vector<Banded> potentials_of(const Simplex<Number>& simplex) const {
    std::vector<Banded> found;
    for (std::size_t link = roads_.streets.size(); link < links_.size(); ++link) {
      found.push_back(scale_.banded(
          std::clamp(simplex.potential(links_[link].ends[0]), Number{}, scale_.limit)));
    }
    return found;
  }

  const Task& task_;
  const RouteCosts& routes_;
  const Roads& roads_;
  const Capacities& capacities_;
  const Scale<Number> scale_;
  std::vector<Link<Number>> links_;
  std::vector<Index> root_link_;  // By node.
};

}  // namespace

Allocation flow_on_roads(const Task& task, const RouteCosts& routes, const Capacities& capacities,
                         const std::vector<Index>& anchors, const std::vector<Index>& streets) {
  Stopwatch watch(task.stats.augment_seconds);
  // A way out that gains would be a cycle that costs less than nothing.
  if (task.limit <= 0) {
    return {{},
            std::vector<double>(task.source.rows, task.limit),
            std::vector<double>(task.source.cols)};
  }
  const Roads& roads = *routes.roads;
  const auto flow_in = [&](auto zero, const Digits& digits) {
    return RoadFlow(task, routes, capacities,
                    Scale<decltype(zero)>(digits, roads.nodes + 1, task.limit));
  };
  Digits digits = roads.digits;
  if (task.has_exit()) digits.include(task.limit);
  const int bits = bits_needed(digits, roads.nodes + 1);
  const auto allocate = [&](const FirstTree& first) {
    return with_bits(bits, [&](auto zero) { return flow_in(zero, digits).allocate(first); });
  };
  if (bits <= kQuickBits) return allocate({anchors, streets});
  // One very short or long street must not slow every pivot down.
  return allocate({{},
                   flow_in(Wide<kQuickBits / 64>{}, rough_digits(roads, kQuickBits))
                       .best_tree({anchors, streets})});
}

}  // namespace warmlap
