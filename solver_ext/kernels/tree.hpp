// Finds a row's low reduced costs in a tree of the columns.
//
// A node is skipped if either of two bounds rules it out. The flat one is the distance to its box,
// less its highest price. The other uses its plane, and is far tighter where the prices slope, as
// they do wherever the points must move one way.
#pragma once

#include "kernels/metrics.hpp"

namespace warmlap {
namespace {

// Rounding is monotonic in every step of a distance but the arcsine, which this margin covers.
constexpr double kSurelyBelow = 1 - 0x1p-48;
// Nearer the antipode, the arcsine is too steep for a tangent.
constexpr double kLongestTangentChord = 1.99;

// `dimensions` is zero if only the tree knows it.
template <Metric metric, Index dimensions>
class TreeSearch {
 public:
  TreeSearch(const TreeView& tree, const double* point, const double* prices, const Query& query,
             Index* cols, double* costs)
      : tree_(tree),
        point_(point),
        prices_(prices),
        query_(query),
        cols_(cols),
        costs_(costs),
        lanes_(query.beyond <= kLanes / 4   ? kLanes / 4
               : query.beyond <= kLanes / 2 ? kLanes / 2
                                            : kLanes),
        floor_(query.beyond ? query.cap : min(query.reach, query.cap)) {
    for (Vec& minimum : minima_) minimum = splat(kInfinity);
  }

  Found run() {
    descend(tree_.levels - 1, 0);
    Index kept = 0;
    const double highest = min(floor_, __DBL_MAX__);
    for (Index at = 0, read = size_; at < read; at += kLeaf) {
      const Index first = cols_[at];
      unsigned bits = 0;
      for (Index w = 0; w < kLeaf; w += kWidth) {
        bits |= bits_below(splat(highest), load(costs_ + at + w) - price_vector(first + w)) << w;
      }
      for (bits ^= (1 << kLeaf) - 1; bits; bits &= bits - 1, ++kept) {
        cols_[kept] = first + __builtin_ctz(bits), costs_[kept] = costs_[at + __builtin_ctz(bits)];
      }
    }
    return {kept, floor_, border_ < kInfinity && floor_ == border_,
            kLeaf * leaves_read_ + 2 * kFanOut * nodes_read_};
  }

 private:
  Index axes() const { return dimensions ? dimensions : tree_.columns.dimensions; }

  // Visits the children of `parent`, which are on `level`, from the most promising on.
  void descend(Index level, Index parent) {
    const double* children =
        tree_.nodes[level] + std::int64_t{parent} * (node::kAxes + axes() * node::kAxis);
    Vec left[kFanOut / kWidth];
    for (Index w = 0; w < kFanOut; w += kWidth) left[w / kWidth] = bound(children + w);
    ++nodes_read_;
    while (true) {
      Vec least = left[0];
      for (const Vec each : left) least = min(each, least);
      const double best = lowest(least);
      if (!(best < floor_)) return;
      unsigned bits = 0;
      for (Index w = 0; w < kFanOut; w += kWidth)
        bits |= bits_equal(left[w / kWidth], splat(best)) << w;
      const Index child = __builtin_ctz(bits), index = parent * kFanOut + child;
      for (Index w = 0; w < kFanOut; w += kWidth) {
        left[w / kWidth] =
            load(kCounting + w) == double(child) ? splat(kInfinity) : left[w / kWidth];
      }
      if (level) {
        descend(level - 1, index);
      } else if (query_.district.has(index * kLeaf)) {
        read_leaf(index * kLeaf);
      } else {
        floor_ = border_ = best;
      }
    }
  }

  // Each lane keeps the lowest reduced cost beyond the reach that it has seen. So below the highest
  // of those there are as many columns as lanes, and most often half as many again.
  void read_leaf(Index first) {
    double* const costs = costs_ + size_;
    metric_costs<metric, kLeaf>(
        point_,
        tree_.columns.coordinates + std::int64_t{first - first % kLanes} * axes() + first % kLanes,
        axes(), costs);
    for (Index k = tree_.size - first; k < kLeaf; ++k) costs[k] = kInfinity;
    ++leaves_read_;
    Vec reduced[kLeaf / kWidth], least = splat(kInfinity);
    for (Index w = 0; w < kLeaf; w += kWidth) {
      Vec cost = load(costs + w);
      store(costs + w, cost = cost > tree_.cutoff ? splat(kInfinity) : cost);
      least = min(reduced[w / kWidth] = cost - price_vector(first + w), least);
    }
    if (!bits_below(least, splat(floor_))) return;
    for (Index w = 0; w < kLeaf; w += kWidth) {
      Vec& minimum = minima_[unsigned((size_ + w) & (lanes_ - 1)) / kWidth];
      minimum = reduced[w / kWidth] < query_.reach ? minimum : min(reduced[w / kWidth], minimum);
    }
    cols_[size_] = first, size_ += kLeaf;
    Vec highest = minima_[0];
    for (Index w = 1; w < lanes_ / kWidth; ++w) highest = max(minima_[w], highest);
    floor_ = min(-lowest(-highest), floor_);
  }

  Vec price_vector(Index col) const {
    const Vec price = by_column(prices_, col);
    return tree_.shifts ? (price - by_column(tree_.shifts, col)) * tree_.scale : price;
  }

  Vec by_column(const double* values, Index col) const {
    if (__builtin_expect(col + kWidth <= tree_.size, true)) return load(values + col);
    Vec last{};
    for (Index k = col; k < tree_.size; ++k) last[k - col] = values[k];
    return last;
  }

  Vec bound(const double* nodes) const {
    const double* axis = nodes + node::kAxes;
    if constexpr (is_between_boxes(metric)) {
      // No box under a node shares more than their hull does, and no union is below the row's box.
      const Vec shared = shared_area(
          point_, load(axis + node::kLow), load(axis + node::kAxis + node::kLow),
          load(axis + 2 * node::kAxis + node::kHigh), load(axis + 3 * node::kAxis + node::kHigh));
      const Vec least =
          metric == Metric::kTurned ? Vec{} : 1 - shared / (area_of(point_) * kSurelyBelow);
      const Vec cost = shared > 0 ? least : splat(1);
      return (cost > tree_.cutoff ? splat(kInfinity) : cost) - load(nodes + node::kHighest);
    }
    Vec near{}, middle{}, sloped{};
    for (Index d = 0; d < axes(); ++d, axis += node::kAxis) {
      const Vec low = load(axis + node::kLow) - point_[d],
                high = load(axis + node::kHigh) - point_[d];
      const Vec slope = load(axis + node::kSlope), nearest = min(max(low, Vec{}), high);
      if (metric == Metric::kCityblock) {
        // No slope is steeper than the cost's.
        near += max(nearest, -nearest), sloped -= slope * (nearest - low);
        continue;
      }
      if (metric == Metric::kChebyshev) {
        near = max(max(nearest, -nearest), near);
        continue;
      }
      near += nearest * nearest;
      if (kHasTangent) {
        middle += (low + high) * (low + high);
      } else {
        constexpr double weight = metric == Metric::kCosine ? 0.5 : 1;
        const Vec best = min(max(low, slope * (0.5 / weight)), high);
        sloped += weight * (1 - kPlaneSlack) * best * best - slope * (best - low);
      }
    }
    Vec nearest = finish_distance<metric>(near);
    if (metric == Metric::kHaversine) nearest *= kSurelyBelow;
    if (metric == Metric::kCityblock) sloped += (1 - kPlaneSlack) * nearest;
    if (metric == Metric::kChebyshev) sloped = bound_by_an_axis(nodes + node::kAxes);
    if (kHasTangent) sloped = tangent_bound(nodes + node::kAxes, sqrt(middle) / 2);
    const Vec flat = nearest - load(nodes + node::kHighest);
    return nearest > tree_.cutoff ? splat(kInfinity)
                                  : max(sloped - load(nodes + node::kOffset), flat);
  }

  // These costs are convex, so they lie above their tangent at the middle of the box. That less the
  // plane is lowest in a corner.
  Vec tangent_bound(const double* axis, Vec distance) const {
    Vec steepness = splat(1), total = -kPlaneSlack * distance;
    if (metric == Metric::kHaversine) {
      const Vec chord = min(distance, splat(kLongestTangentChord));
      steepness = kEarthRadiusMetres / sqrt(1 - chord * chord / 4);
      total = 2 * kEarthRadiusMetres * arcsine(chord / 2) + steepness * (total - chord);
    }
    const Vec factor = steepness / (2 * distance + kUnderflow);
    for (Index d = 0; d < axes(); ++d, axis += node::kAxis) {
      const Vec low = load(axis + node::kLow) - point_[d],
                high = load(axis + node::kHigh) - point_[d];
      const Vec tangent = (low + high) * factor;
      total += tangent * low + min((tangent - load(axis + node::kSlope)) * (high - low), Vec{});
    }
    return total;
  }

  // The largest difference is no less than any one of them. Each in turn is set against the plane.
  Vec bound_by_an_axis(const double* axis) const {
    Vec level{}, gain = splat(-kInfinity);
    for (Index d = 0; d < axes(); ++d, axis += node::kAxis) {
      const Vec low = load(axis + node::kLow) - point_[d],
                high = load(axis + node::kHigh) - point_[d];
      const Vec slope = load(axis + node::kSlope), nearest = min(max(low, Vec{}), high);
      const Vec alone = min(-slope * (high - low), Vec{});
      const Vec with_cost = (1 - kPlaneSlack) * max(nearest, -nearest) - slope * (nearest - low);
      level += alone, gain = max(with_cost - alone, gain);
    }
    return level + gain;
  }

  static constexpr bool kHasTangent = metric == Metric::kEuclidean || metric == Metric::kHaversine;
  static constexpr double kCounting[kFanOut] = {0, 1, 2, 3, 4, 5, 6, 7};

  const TreeView tree_;
  const double* const point_;
  const double* const prices_;
  const Query query_;
  Index* const cols_;  // Until the end, the first of each leaf read.
  double* const costs_;
  const Index lanes_;
  double floor_;
  double border_ = kInfinity;
  Vec minima_[kVectorsPerChunk];
  Index size_ = 0;
  std::int64_t leaves_read_ = 0;
  std::int64_t nodes_read_ = 0;
};

Found search_tree(const TreeView& tree, const double* point, const double* prices,
                  const Query& query, Index* cols, double* costs) {
  return with_metric(tree.columns.metric, [&](auto known) {
    constexpr Metric metric = decltype(known)::value;
    if constexpr (metric == Metric::kDot) {
      return Found{};  // It has no tree.
    } else {
      if (tree.columns.dimensions == 2)
        return TreeSearch<metric, 2>(tree, point, prices, query, cols, costs).run();
      return TreeSearch<metric, 0>(tree, point, prices, query, cols, costs).run();
    }
  });
}

}  // namespace
}  // namespace warmlap
