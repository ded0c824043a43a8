#include "sources/maps/snapper.hpp"

#include <cmath>

#include "core/buckets.hpp"

namespace warmlap {
namespace {

constexpr std::size_t kChildren = 8;
// A part with under this share of the largest one's nodes is a car park or a cut-off stub, unless
// it has enough for a town of its own.
constexpr double kLeastShareOfAPart = 0.5, kNodesOfATown = 5000;
// A position this near a node, in metres, is at it.
constexpr double kAtANode = 1e-4;
constexpr double kRadiansPerDegree = 0.017453292519943295;

std::array<double, 3> on_the_sphere(double latitude, double longitude) {
  const double ring = std::cos(latitude * kRadiansPerDegree);
  return {ring * std::cos(longitude * kRadiansPerDegree),
          ring * std::sin(longitude * kRadiansPerDegree), std::sin(latitude * kRadiansPerDegree)};
}

// Kosaraju's two searches. Each node gets the first node of its part.
Vector<Index> strong_parts(const EdgeList& edges, Interrupt& interrupt) {
  const Buckets leaving(edges.nodes, edges.size, [&](Index k) { return edges.tail[k]; });
  Vector<Index> finished, part(edges.nodes, kFree);
  Vector<std::pair<Index, const Index*>> path;
  Vector<char> is_seen(edges.nodes);
  for (Index root = 0; root < edges.nodes; ++root) {
    if (!std::exchange(is_seen[root], true)) path.push_back({root, leaving[root].begin()});
    while (!path.empty()) {
      auto& [node, edge] = path.back();
      if (edge == leaving[node].end()) {
        finished.push_back(node), path.pop_back();
      } else if (const Index next = edges.head[*edge++]; !std::exchange(is_seen[next], true)) {
        path.push_back({next, leaving[next].begin()});
      }
      interrupt.poll(16);
    }
  }
  const Buckets arriving(edges.nodes, edges.size, [&](Index k) { return edges.head[k]; });
  Vector<Index> waiting;
  for (auto root = finished.rbegin(); root != finished.rend(); ++root) {
    if (part[*root] == kFree) part[*root] = *root, waiting.push_back(*root);
    while (!waiting.empty()) {
      const Index node = waiting.back();
      waiting.pop_back(), interrupt.poll(32);
      for (const Index k : arriving[node]) {
        if (part[edges.tail[k]] == kFree)
          part[edges.tail[k]] = *root, waiting.push_back(edges.tail[k]);
      }
    }
  }
  return part;
}

std::uint64_t place_on_the_curve(const double* position) {
  constexpr int kBits = 26;
  const auto whole = [](double degrees) {
    return std::uint32_t((degrees + 360) * ((1 << kBits) / 721.0));
  };
  std::uint32_t x = whole(position[0]), y = whole(position[1]);
  std::uint64_t place = 0;
  for (int bit = kBits - 1; bit >= 0; --bit) {
    const std::uint32_t is_right = x >> bit & 1, is_up = y >> bit & 1;
    place = place << 2 | (3 * is_right ^ is_up);
    // The two lower quarters are mirrored, each in one diagonal.
    const std::uint32_t change = ((x ^ y) ^ -is_right) & (is_up - 1);
    x ^= change, y ^= change;
  }
  return place;
}

}  // namespace

Snapper::Snapper(const EdgeList& edges, const double* coordinates, Interrupt& interrupt) {
  Vector<Point> points(edges.nodes);
  Vector<std::uint64_t> places(edges.nodes);
  for (Index node = 0; node < edges.nodes; ++node) {
    // A node that no edge touches may have no position.
    const double* const position = coordinates + 2 * node;
    if (std::isnan(position[0] + position[1])) continue;
    points[node] = on_the_sphere(position[0], position[1]),
    places[node] = place_on_the_curve(position);
    interrupt.poll(32);
  }
  const Vector<Index> part = strong_parts(edges, interrupt);
  Vector<Index> sizes(edges.nodes);
  Index largest = 0;
  for (const Index each : part) largest = std::max(largest, ++sizes[each]);
  Vector<std::pair<std::uint64_t, std::array<Index, 2>>> sorted;
  for (Index k = 0; k < edges.size; ++k) {
    const auto [low, high] = std::minmax(edges.tail[k], edges.head[k]);
    const bool is_in_a_large_part =
        part[low] == part[high] &&
        sizes[part[low]] >= std::min(kNodesOfATown, kLeastShareOfAPart * largest);
    // Where no way leads back at all, any street must do.
    if (low != high && (is_in_a_large_part || largest == 1))
      sorted.push_back({places[low], {low, high}});
  }
  std::sort(sorted.begin(), sorted.end());
  sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
  streets_.reserve(sorted.size());
  for (const auto& [unused, ends] : sorted)
    streets_.push_back({points[ends[0]], points[ends[1]], {ends[0], ends[1]}});

  for (std::size_t count = streets_.size(); count > (levels_.empty() ? 0 : kChildren);
       count = levels_.back().size()) {
    Vector<Box> level((count + kChildren - 1) / kChildren, {{2, 2, 2}, {-2, -2, -2}});
    for (std::size_t k = 0; k < count; ++k) {
      const Box child = levels_.empty() ? Box{streets_[k].a, streets_[k].b} : levels_.back()[k];
      Box& box = level[k / kChildren];
      for (int d = 0; d < 3; ++d) {
        box.low[d] = std::min({box.low[d], child.low[d], child.high[d]});
        box.high[d] = std::max({box.high[d], child.low[d], child.high[d]});
      }
    }
    levels_.push_back(std::move(level));
  }
}

Snapper::Snapped Snapper::snap(double latitude, double longitude, double most_metres,
                               Closed closed) const {
  Nearest nearest{on_the_sphere(latitude, longitude), std::pow(most_metres / kEarthRadiusMetres, 2),
                  closed};
  if (!levels_.empty() && !std::isnan(latitude + longitude))
    descend(int(levels_.size()) - 1, 0, nearest);
  if (nearest.street == kFree) return {{kFree, kFree}, 0};
  const auto& [a, b, ends] = streets_[nearest.street];
  const auto [first, second] = ends;
  const double length = kEarthRadiusMetres * std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
  if (nearest.along * length <= kAtANode) return {{first, first}, 0};
  if ((1 - nearest.along) * length <= kAtANode) return {{second, second}, 0};
  return {{first, second}, nearest.along};
}

void Snapper::descend(int level, std::size_t parent, Nearest& nearest) const {
  const std::size_t first = parent * kChildren;
  if (level < 0) {
    for (std::size_t k = first; k < std::min(first + kChildren, streets_.size()); ++k)
      try_street(k, nearest);
    return;
  }
  const std::size_t count = std::min(kChildren, levels_[level].size() - first);
  double squares[kChildren] = {};
  for (std::size_t k = 0; k < count; ++k) {
    const Box& box = levels_[level][first + k];
    for (int d = 0; d < 3; ++d) {
      const double gap =
          std::min(std::max(box.low[d] - nearest.point[d], 0.0), box.high[d] - nearest.point[d]);
      squares[k] += gap * gap;
    }
  }
  for (double* next; *(next = std::min_element(squares, squares + count)) < nearest.square;) {
    *next = kInfinity;
    descend(level - 1, first + (next - squares), nearest);
  }
}

void Snapper::try_street(std::size_t street, Nearest& nearest) const {
  const auto& [a, b, ends] = streets_[street];
  double reach = 0, span = 0, square = 0;
  for (int d = 0; d < 3; ++d)
    reach += (nearest.point[d] - a[d]) * (b[d] - a[d]), span += (b[d] - a[d]) * (b[d] - a[d]);
  const double along = reach <= 0 ? 0 : reach >= span ? 1 : reach / span;
  for (int d = 0; d < 3; ++d)
    square += std::pow(nearest.point[d] - a[d] - along * (b[d] - a[d]), 2);
  const std::int64_t key = std::int64_t{ends[0]} << 32 | ends[1];
  if (square < nearest.square && !std::binary_search(nearest.closed.begin, nearest.closed.end, key))
    nearest.square = square, nearest.street = Index(street), nearest.along = along;
}

}  // namespace warmlap
