#include "sources/roads.hpp"

#include <algorithm>

#include "core/buckets.hpp"
#include "core/ranking.hpp"
#include "core/select.hpp"

namespace warmlap {

// Sorting an edge takes as long as reading this many entries.
constexpr std::int64_t kEntriesPerEdge = 16;

Roads::Roads(Index nodes, Index edges, const Index* tail, const Index* head, const double* length,
             Interrupt& interrupt)
    : nodes(nodes) {
  {
    const Buckets by_lower_end(nodes, edges, [&](Index k) {
      interrupt.poll(kEntriesPerEdge);
      return std::min(tail[k], head[k]);
    });
    Vector<Index> latest_to(nodes, kFree);
    streets.reserve(edges / 2);
    for (const Index k : by_lower_end.in_order()) {
      const auto [low, high] = std::minmax(tail[k], head[k]);
      interrupt.poll(kEntriesPerEdge);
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

Roads::Roads(const Roads& roads, const Vector<Street>& spurs)
    : nodes(roads.nodes + Index(spurs.size())),
      first_spur(Index(roads.streets.size())),
      digits(roads.digits) {
  streets.reserve(first_spur + spurs.size()), shortest_first.reserve(streets.capacity());
  streets = roads.streets, shortest_first = roads.shortest_first;
  for (const Street& spur : spurs) {
    shortest_first.push_back(Index(streets.size())), streets.push_back(spur);
    const double length = std::min(spur.length_from[0], spur.length_from[1]);
    if (length < kInfinity) digits.include(length);
  }
}

double Roads::typical_length() const {
  constexpr std::size_t kSampled = 256;
  Vector<double> lengths;
  for (std::size_t k = 0; k < streets.size(); k += 1 + streets.size() / kSampled) {
    const double length = std::min(streets[k].length_from[0], streets[k].length_from[1]);
    if (0 < length && length < kInfinity) lengths.push_back(length);
  }
  return median(lengths);
}

// Two threads may both make them, since one that waited for the other could not be interrupted.
const Roads::Edges& Roads::edges(bool backward, Interrupt& interrupt) const {
  if (const std::lock_guard lock(mutex_); edges_[backward]) return *edges_[backward];
  const Buckets ends_at(nodes, 2 * Index(streets.size()), [&](Index end) {
    interrupt.poll(kEntriesPerEdge / 4);
    return streets[end / 2].ends[end % 2];
  });
  Edges made{{0}, {}, {}};
  made.starts.reserve(nodes + 1);
  made.to.reserve(2 * streets.size()), made.length.reserve(2 * streets.size());
  for (Index node = 0; node < nodes; ++node) {
    for (const Index end : ends_at[node]) {
      const Street& street = streets[end / 2];
      const double length = street.length_from[end % 2 ^ backward];
      if (length < kInfinity)
        made.to.push_back(street.ends[end % 2 ^ 1]), made.length.push_back(length);
    }
    made.starts.push_back(Index(made.to.size()));
    interrupt.poll(kEntriesPerEdge * (1 + ends_at[node].size()));
  }
  const std::lock_guard lock(mutex_);
  return edges_[backward] ? *edges_[backward] : edges_[backward].emplace(std::move(made));
}

}  // namespace warmlap
