#include "sources/roads.hpp"

#include <algorithm>

#include "core/buckets.hpp"
#include "core/ranking.hpp"

namespace warmlap {

Roads::Roads(Index nodes, Index edges, const Index* tail, const Index* head, const double* length)
    : nodes(nodes) {
  {
    const Buckets by_lower_end(nodes, edges, [&](Index k) { return std::min(tail[k], head[k]); });
    std::vector<Index> latest_to(nodes, kFree);
    streets.reserve(edges / 2);
    for (const Index k : by_lower_end.in_order()) {
      const auto [low, high] = std::minmax(tail[k], head[k]);
      if (low == high) continue;
      if (latest_to[high] == kFree || streets[latest_to[high]].ends[0] != low) {
        latest_to[high] = Index(streets.size());
        streets.push_back({{low, high}, {kInfinity, kInfinity}});
      }
      double& shortest = streets[latest_to[high]].length_from[tail[k] == high];
      shortest = std::min(shortest, length[k]);
      digits.include(length[k]);
    }
  }
  const Index count = Index(streets.size());
  Ranking ranking;
  for (Index k = 0; k < count; ++k)
    ranking.add(k, streets[k].length_from[0] + streets[k].length_from[1]);
  shortest_first = ranking.lowest_first();
}

const Roads::Edges& Roads::edges(bool backward) const {
  std::call_once(has_edges_[backward], [&] {
    const Buckets ends_at(nodes, 2 * Index(streets.size()),
                          [&](Index end) { return streets[end / 2].ends[end % 2]; });
    Edges made{{0}, {}, {}};
    for (Index node = 0; node < nodes; ++node) {
      for (const Index end : ends_at[node]) {
        const Street& street = streets[end / 2];
        const double length = street.length_from[end % 2 ^ backward];
        if (length < kInfinity)
          made.to.push_back(street.ends[end % 2 ^ 1]), made.length.push_back(length);
      }
      made.starts.push_back(Index(made.to.size()));
    }
    edges_[backward] = std::move(made);
  });
  return edges_[backward];
}

}  // namespace warmlap
