#include "sources/roads.hpp"

#include <algorithm>

#include "core/buckets.hpp"
#include "core/ranking.hpp"

namespace warmlap {

// Sorting an edge takes as long as reading this many entries.
constexpr std::int64_t kEntriesPerEdge = 16;

Roads::Roads(EdgeList list, bool are_sums_exact)
    : list(list), nodes(list.nodes), are_sums_exact(are_sums_exact) {
  for (Index k = 0; k < list.size; ++k) {
    if (list.length[k] < kInfinity && list.tail[k] != list.head[k]) digits.include(list.length[k]);
  }
}

Roads::Roads(const Roads& roads, const Vector<Street>& spurs, Interrupt& interrupt)
    : list(roads.list),
      nodes(roads.nodes + Index(spurs.size())),
      are_sums_exact(false),
      first_spur(Index(roads.streets(interrupt).all.size())),
      digits(roads.digits) {
  auto& [all, shortest_first] = streets_.emplace();
  all.reserve(first_spur + spurs.size()), shortest_first.reserve(all.capacity());
  all = roads.streets(interrupt).all, shortest_first = roads.streets(interrupt).shortest_first;
  for (const Street& spur : spurs) {
    shortest_first.push_back(Index(all.size())), all.push_back(spur);
    const double length = std::min(spur.length_from[0], spur.length_from[1]);
    if (length < kInfinity) digits.include(length);
  }
}

// Two threads may both make it, since one that waited for the other could not be interrupted.
template <class T, class Make>
const T& Roads::once(std::optional<T>& kept, Make make) const {
  if (const std::lock_guard lock(mutex_); kept) return *kept;
  T made = make();
  const std::lock_guard lock(mutex_);
  return kept ? *kept : kept.emplace(std::move(made));
}

const Roads::Edges& Roads::edges(bool backward, Interrupt& interrupt) const {
  return once(edges_[backward], [&] {
    const Index *from = list.tail, *to = list.head;
    if (backward) std::swap(from, to);
    Edges made{Vector<Index>(nodes + 1), {}, {}};
    for (Index k = 0; k < list.size; ++k) made.starts[from[k]] += list.length[k] < kInfinity;
    std::partial_sum(made.starts.begin(), made.starts.end(), made.starts.begin());
    made.to.resize(made.starts.back()), made.length.resize(made.starts.back());
    for (Index k = list.size; k-- > 0;) {
      interrupt.poll(kEntriesPerEdge / 2);
      if (list.length[k] == kInfinity) continue;
      const Index slot = --made.starts[from[k]];
      made.to[slot] = to[k], made.length[slot] = list.length[k];
    }
    return made;
  });
}

const Roads::Streets& Roads::streets(Interrupt& interrupt) const {
  return once(streets_, [&] {
    Streets made = merge_into_streets(interrupt);
    Ranking ranking;
    for (Index k = 0; k < Index(made.all.size()); ++k)
      ranking.add(k, made.all[k].length_from[0] + made.all[k].length_from[1]);
    made.shortest_first = ranking.lowest_first();
    return made;
  });
}

Roads::Streets Roads::merge_into_streets(Interrupt& interrupt) const {
  const auto& [unused, size, tail, head, length] = list;
  const Buckets by_lower_end(nodes, size, [&](Index k) {
    interrupt.poll(kEntriesPerEdge);
    return std::min(list.tail[k], list.head[k]);
  });
  Vector<Index> latest_to(nodes, kFree);
  Vector<Street> all;
  all.reserve(size / 2);
  for (const Index k : by_lower_end.in_order()) {
    const auto [low, high] = std::minmax(tail[k], head[k]);
    interrupt.poll(kEntriesPerEdge);
    if (low == high || length[k] == kInfinity) continue;
    if (latest_to[high] == kFree || all[latest_to[high]].ends[0] != low) {
      latest_to[high] = Index(all.size());
      all.push_back({{low, high}, {kInfinity, kInfinity}});
    }
    double& shortest = all[latest_to[high]].length_from[tail[k] == high];
    shortest = std::min(shortest, length[k]);
  }
  return {std::move(all), {}};
}

Vector<double> Roads::take_distances() const {
  {
    const std::lock_guard lock(mutex_);
    for (Vector<double>& spare : spare_distances_) {
      if (!spare.empty()) return std::exchange(spare, {});
    }
  }
  return Vector<double>(nodes, kInfinity);
}

void Roads::give_back(Vector<double> distances) const {
  const std::lock_guard lock(mutex_);
  for (Vector<double>& spare : spare_distances_) {
    if (spare.empty()) return spare.swap(distances);
  }
}

Vector<double> Roads::sampled_lengths() const {
  constexpr Index kSampled = 256;
  Vector<double> lengths;
  for (Index k = 0; k < list.size; k += 1 + list.size / kSampled) {
    if (0 < list.length[k] && list.length[k] < kInfinity) lengths.push_back(list.length[k]);
  }
  return lengths;
}

}  // namespace warmlap
