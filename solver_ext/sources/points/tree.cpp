#include "sources/points/tree.hpp"

#include <algorithm>
#include <cmath>

namespace warmlap {
namespace {

using namespace node;

double steepest_slope(Metric metric) {
  if (is_a_norm(metric)) return 1;
  return metric == Metric::kHaversine ? 10 * kEarthRadiusMetres : 1 / kUnderflow;
}

Index count_parents(Index size) { return (size + kFanOut - 1) / kFanOut; }

double width(const double* axis) { return axis[kHigh] - axis[kLow]; }

}  // namespace

PointTree::PointTree(const double* points, Index count, PointColumns chunks, double cutoff)
    : points_(points),
      dimensions_(chunks.dimensions),
      steepest_(steepest_slope(chunks.metric)),
      sizes_{(count + kLeaf - 1) / kLeaf},
      view_{chunks, count, cutoff, 0, {}} {
  while (sizes_.back() > kFanOut) sizes_.push_back(count_parents(sizes_.back()));
  for (const Index size : sizes_) {
    const Index level = view_.levels++;
    view_.nodes[level] =
        nodes_.emplace_back(std::size_t(count_parents(size)) * (kAxes + dimensions_ * kAxis))
            .data();
    for (Index unused = size; unused % kFanOut; ++unused)
      node_at(level, unused)[kHighest] = -kInfinity;
    const Index members = level ? sizes_[level - 1] : count, span = level ? kFanOut : kLeaf;
    for (Index index = 0; index < size; ++index) {
      for (Index d = 0, axis = kAxes; d < dimensions_; ++d, axis += kAxis) {
        double low = kInfinity, high = -kInfinity;
        for (Index k = index * span; k < std::min(index * span + span, members); ++k) {
          const double* at =
              level ? node_at(level - 1, k) + axis : points + std::size_t(k) * dimensions_ + d;
          low = std::min(low, at[0]), high = std::max(high, at[level ? kHigh : 0]);
        }
        node_at(level, index)[axis + kLow] = low, node_at(level, index)[axis + kHigh] = high;
      }
    }
  }
}

void PointTree::bound(const Vector<double>& price, Interrupt& interrupt) {
  interrupt.poll(kPadding * price.size());
  const auto differs = [&](double each) { return each != price[0]; };
  if (!is_between_boxes(view_.columns.metric) &&
      std::any_of(price.begin(), price.begin() + view_.size, differs))
    fit_slopes(price, interrupt);
  interrupt.poll(kPadding * price.size());
  for (Index leaf = 0; leaf < sizes_[0]; ++leaf) bound_leaf(leaf, price);
  for (Index level = 1; level < view_.levels; ++level) {
    for (Index parent = 0; parent < sizes_[level]; ++parent) bound_parent(level, parent);
  }
}

double* PointTree::node_at(Index level, Index index) {
  return &nodes_[level]
                [std::size_t(index / kFanOut) * (kAxes + dimensions_ * kAxis) + index % kFanOut];
}

void PointTree::fit_slopes(const Vector<double>& price, Interrupt& interrupt) {
  if (slopes_.empty()) slopes_.emplace_back(points_, view_.size, dimensions_);
  interrupt.poll(price.size());
  // A hidden column borrows the price of its neighbour, or no cell with one would get a slope.
  Vector<double> filled(price.begin(), price.begin() + view_.size);
  for (Index col = 1; col < view_.size; ++col) {
    if (filled[col] == -kInfinity) filled[col] = filled[col - 1];
  }
  for (Index col = view_.size - 1; col-- > 0;) {
    if (filled[col] == -kInfinity) filled[col] = filled[col + 1];
  }
  slopes_[0].gather(points_, filled.data(), view_.size);
  for (Index level = 1; level <= view_.levels; ++level) {
    if (level == Index(slopes_.size())) slopes_.push_back(Slopes::above(slopes_.back()));
    slopes_[level].gather(slopes_[level - 1]);
  }
  slopes_.back().fit_root();
  for (Index level = view_.levels; level-- > 0;) {
    slopes_[level].fit(slopes_[level + 1]);
    for (Index index = 0; index < sizes_[level]; ++index) {
      for (Index d = 0; d < dimensions_; ++d) {
        node_at(level, index)[kAxes + d * kAxis + kSlope] =
            std::clamp(slopes_[level][index][d], -steepest_, steepest_);
      }
    }
  }
}

void PointTree::bound_leaf(Index leaf, const Vector<double>& price) {
  double* const node = node_at(0, leaf);
  double highest = -kInfinity, offset = -kInfinity;
  for (Index col = leaf * kLeaf; col < std::min(leaf * kLeaf + kLeaf, view_.size); ++col) {
    const double* point = points_ + std::size_t(col) * dimensions_;
    double rest = price[col];
    for (Index d = 0, axis = kAxes; d < dimensions_; ++d, axis += kAxis) {
      rest -= node[axis + kSlope] * (point[d] - node[axis + kLow]);
    }
    highest = std::max(highest, price[col]), offset = std::max(offset, rest);
  }
  set_bounds(node, highest, offset);
}

// Two planes are furthest apart in a corner of the child's box.
void PointTree::bound_parent(Index level, Index parent) {
  double* const node = node_at(level, parent);
  double highest = -kInfinity, offset = -kInfinity;
  for (Index k = parent * kFanOut; k < std::min(parent * kFanOut + kFanOut, sizes_[level - 1]);
       ++k) {
    const double* child = node_at(level - 1, k);
    double rest = child[kOffset];
    for (Index axis = kAxes; axis < kAxes + dimensions_ * kAxis; axis += kAxis) {
      rest += std::max(child[axis + kSlope] - node[axis + kSlope], 0.0) * width(child + axis) -
              node[axis + kSlope] * (child[axis + kLow] - node[axis + kLow]);
    }
    highest = std::max(highest, child[kHighest]), offset = std::max(offset, rest);
  }
  set_bounds(node, highest, offset);
}

// The slack covers every rounding, here and in a search, but those that grow with the row's own
// distance. The search allows for these.
void PointTree::set_bounds(double* node, double highest, double offset) const {
  const bool is_squared = steepest_ == 1 / kUnderflow;
  double size = std::abs(offset);
  for (Index axis = kAxes; axis < kAxes + dimensions_ * kAxis; axis += kAxis) {
    const double slope = std::abs(node[axis + kSlope]);
    size += is_squared ? slope * (slope + width(node + axis)) : steepest_ * width(node + axis);
  }
  node[kHighest] = highest;
  node[kOffset] = offset == -kInfinity ? offset
                                       : offset + kPlaneSlack * size +
                                             kUnderflow * (is_squared ? kUnderflow : steepest_);
}

}  // namespace warmlap
