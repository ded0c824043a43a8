#include "sources/points/arrange.hpp"

#include <algorithm>
#include <numeric>

#include "core/select.hpp"

namespace warmlap {
namespace {

// A cell's extent is judged by about this many of its points.
constexpr Index kMeasured = 32;
// Moving a point takes about as long as reading this many entries.
constexpr std::int64_t kEntriesPerMove = 32;

class Splitter {
 public:
  Splitter(const double* points, Index count, Index dimensions, Index axes, Interrupt& interrupt)
      : points_(points),
        dimensions_(dimensions),
        axes_(axes),
        interrupt_(interrupt),
        keys_(count),
        spare_(count) {}

  void split(Index* members, Index count) {
    if (count <= kSmallestCell) return;
    interrupt_.poll(kEntriesPerMove * count);
    const Index axis = widest_axis(members, count),
                left = Index{1} << (31 - __builtin_clz(count - 1));
    double* const keys = keys_.data();
    for (Index k = 0; k < count; ++k) keys[k] = coordinate(members[k], axis);
    const double cut = select(keys, keys + left, keys + count);
    Index ties_left = left;
    for (Index k = 0; k < count; ++k) ties_left -= keys[k] < cut;
    Index low = 0, high = 0;
    for (Index k = 0; k < count; ++k) {
      const Index member = members[k];
      const double key = coordinate(member, axis);
      const bool is_tie_on_the_left = (key == cut) & (ties_left > 0);
      const bool is_low = (key < cut) | is_tie_on_the_left;
      members[low] = spare_[high] = member;
      ties_left -= is_tie_on_the_left, low += is_low, high += !is_low;
    }
    std::copy_n(spare_.begin(), high, members + low);
    split(members, left);
    split(members + left, count - left);
  }

 private:
  double coordinate(Index point, Index axis) const {
    return points_[std::size_t(point) * dimensions_ + axis];
  }

  Index widest_axis(const Index* members, Index count) const {
    double widest = 0;
    Index chosen = 0;
    for (Index axis = 0; axis < axes_; ++axis) {
      double low = kInfinity, high = -kInfinity;
      for (Index k = 0; k < count; k += count / kMeasured + 1) {
        const double value = coordinate(members[k], axis);
        low = std::min(low, value), high = std::max(high, value);
      }
      chosen = high - low > widest ? axis : chosen;
      widest = std::max(widest, high - low);
    }
    return chosen;
  }

  const double* const points_;
  const Index dimensions_, axes_;
  Interrupt& interrupt_;
  Vector<double> keys_;
  Vector<Index> spare_;
};

}  // namespace

Vector<Index> tree_order(const double* points, Index count, Index dimensions, Index axes,
                         Interrupt& interrupt) {
  Vector<Index> order = counting_to(count);
  Splitter(points, count, dimensions, axes, interrupt).split(order.data(), count);
  return order;
}

Vector<double> centres_of_cells(const double* arranged, Index count, Index dimensions) {
  Vector<double> centres;
  for (std::size_t first = 0; first < std::size_t(count); first += kSmallestCell) {
    const Index members = std::min<Index>(kSmallestCell, count - first);
    for (Index d = 0; d < dimensions; ++d) {
      double sum = 0;
      for (Index k = 0; k < members; ++k) sum += arranged[(first + k) * dimensions + d];
      centres.push_back(sum / members);
    }
  }
  return centres;
}

}  // namespace warmlap
