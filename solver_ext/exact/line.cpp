#include "exact/line.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "exact/rounding.hpp"

namespace warmlap {
namespace {

// A sum of k costs is taken to be off by this many roundings, times the root of k.
constexpr double kRoundings = 4;
// That is harmless below this share of a typical cost, if it cannot change a whole number either.
constexpr double kHarmlessShare = 0x1p-32;
constexpr double kHarmlessToIntegers = 0.25;

// Works on places in the two orders: cost(i, j) is between the i-th row and the j-th column.
template <class Cost>
class Line {
 public:
  Line(const Task& task, Cost cost)
      : task_(task),
        cost_(cost),
        rows_(task.source.rows),
        cols_(task.source.cols),
        favourite_(rows_),
        skipped_(rows_),
        price_(cols_) {}

  // Returns how far off a sum may have been, or infinity if the prices do not prove the pairs.
  double solve(const std::vector<Index>& rows, const std::vector<Index>& cols, Matching& matching) {
    find_favourites();
    choose_skips(0, rows_, 0, cols_ - rows_);
    for (Index i = 0; i < rows_; ++i) lower_neighbour(i, +1);
    for (Index i = rows_; i-- > 0;) lower_neighbour(i, -1);

    double size = 0, stranded = 0;
    for (Index i = 0; i < rows_; ++i) {
      const Index j = i + skipped_[i];
      matching.pair(rows[i], cols[j], cost_(i, j));
      matching.price[cols[j]] = std::exchange(price_[j], 0);
      size = std::max(size, std::abs(matching.pair_cost[rows[i]]) - matching.price[cols[j]]);
    }
    for (const double spare : price_) stranded = std::max(stranded, -spare);
    return stranded <= 2 * noise(size, rows_) ? noise(size, rows_) : kInfinity;
  }

 private:
  static double noise(double size, Index terms) {
    return kRoundings * kRounding * size * std::sqrt(terms);
  }

  void find_favourites() {
    for (Index i = 0, j = 0; i < rows_; favourite_[i++] = j) {
      while (j + 1 < cols_ && cost_(i, j + 1) <= cost_(i, j)) ++j;
    }
  }

  // The number of columns skipped before a row only grows from one row to the next. So find the
  // first row that should have more than the middle number, and then do the same on either side.
  void choose_skips(Index begin, Index end, Index fewest, Index most) {
    if (begin == end) return;
    if (fewest == most) return std::fill(&skipped_[begin], &skipped_[end - 1] + 1, fewest);
    const Index middle = fewest + (most - fewest) / 2;
    Index first = end, towards = 0;
    double change = 0, size = 0;  // Of moving the rows from i up to `first` one column on.
    for (Index i = end; i-- > begin;) {
      const Index j = i + middle;
      const double here = cost_(i, j), next = cost_(i, j + 1);
      change += next - here;
      size = std::max({size, std::abs(here), std::abs(next), std::abs(change)});
      // Between equal columns the costs do not say which way is down, but the favourites do.
      towards += j < favourite_[i] ? 1 : -1;
      const bool is_level = std::abs(change) <= noise(size, first - i);
      if (is_level ? towards > 0 : change < 0) first = i, towards = 0, change = size = 0;
    }
    task_.count_read(2 * std::int64_t{end - begin});
    choose_skips(begin, first, fewest, middle);
    choose_skips(first, end, middle + 1, most);
  }

  // A row that no neighbour of its column tempts is tempted by no other column.
  void lower_neighbour(Index i, Index side) {
    const Index j = i + skipped_[i], next = j + side;
    if (next < 0 || next == cols_) return;
    price_[next] = std::min(price_[next], price_[j] + (cost_(i, next) - cost_(i, j)));
  }

  const Task& task_;
  const Cost cost_;
  const Index rows_;
  const Index cols_;
  std::vector<Index> favourite_;
  std::vector<Index> skipped_;
  std::vector<double> price_;
};

// The line through the two points that are furthest apart along an axis.
struct Course {
  Course(const MetricCosts& points, Index rows, Index cols) {
    const Index dimensions = points.dimensions;
    if (dimensions == 1) return;
    const auto for_each_point = [&](auto visit) {
      for (std::size_t k = 0; k < std::size_t(rows); ++k)
        visit(points.row_points.doubles() + k * dimensions);
      for (std::size_t k = 0; k < std::size_t(cols); ++k)
        visit(points.col_points.doubles() + k * dimensions);
    };
    const double *from = points.row_points.doubles(), *to = from;
    for (Index d = 0; d < dimensions; ++d) {
      const double *low = from, *high = from;
      for_each_point([&](const double* point) {
        low = point[d] < low[d] ? point : low, high = point[d] > high[d] ? point : high;
      });
      if (high[d] - low[d] > to[axis] - from[axis]) axis = d, from = low, to = high;
    }
    for_each_point([&](const double* point) {
      const double share = from == to ? 0 : (point[axis] - from[axis]) / (to[axis] - from[axis]);
      for (Index d = 0; d < dimensions; ++d) {
        if (d != axis)
          straying = std::max(straying, std::abs((point[d] - from[d]) - share * (to[d] - from[d])));
      }
    });
  }

  Index axis = 0;
  double straying = 0;  // The most that any point is off it.
};

struct Sorted {
  Sorted(const double* points, Index count, std::size_t stride, Interrupt& interrupt) {
    std::vector<std::pair<double, Index>> both(count);
    for (Index k = 0; k < count; ++k) both[k] = {points[k * stride], k};
    sort(both.data(), both.data() + count, interrupt);
    for (const auto& [value, k] : both) values.push_back(value), order.push_back(k);
  }

  // In pieces, so that it can be stopped.
  template <class Item>
  static void sort(Item* begin, Item* end, Interrupt& interrupt) {
    interrupt.poll(4 * (end - begin));
    if (end - begin <= 1 << 18) return std::sort(begin, end);
    Item* const middle = begin + (end - begin) / 2;
    std::nth_element(begin, middle, end);
    sort(begin, middle, interrupt);
    sort(middle, end, interrupt);
  }

  std::vector<double> values;
  std::vector<Index> order;
};

}  // namespace

bool match_points_on_a_line(const Task& task, Matching& matching) {
  const MetricCosts points = *task.source.points();
  const Course course(points, task.source.rows, task.source.cols);
  const Sorted a(points.row_points.doubles() + course.axis, task.source.rows, points.dimensions,
                 task.interrupt);
  const Sorted b(points.col_points.doubles() + course.axis, task.source.cols, points.dimensions,
                 task.interrupt);
  const auto cost = [&](Index i, Index j) {
    if (points.dimensions > 1) return task.source.full()->cost(a.order[i], b.order[j]);
    // As the kernels compute it, to the last bit.
    const double delta = a.values[i] - b.values[j], square = delta * delta;
    if (points.metric == Metric::kEuclidean) return std::sqrt(square);
    if (points.metric == Metric::kCityblock) return std::abs(delta);
    return points.metric == Metric::kCosine ? square / 2 : square;
  };
  const double noise = Line(task, cost).solve(a.order, b.order, matching);
  // Straying from the line must change a distance by no more than rounding does.
  if (course.straying * std::sqrt(task.source.rows) > kRoundings * noise) return false;
  // Points that nearly coincide look to the general test like costs beside a stand-in.
  const Index i = task.source.rows / 4, j = task.source.cols / 4;
  const double typical = std::max(cost(i, 3 * j), cost(3 * i, j));
  if (noise < std::min(kHarmlessShare * typical, kHarmlessToIntegers)) return true;
  return noise < kInfinity && !rounding_may_have_decided(matching, matching.pair_cost);
}

void match_in_order(const Task& task, const std::vector<Index>& rows,
                    const std::vector<Index>& cols, Matching& matching) {
  const FullRows& source = *task.source.full();
  const auto cost = [&](Index i, Index j) { return source.cost(rows[i], cols[j]); };
  Line(task, cost).solve(rows, cols, matching);
}

}  // namespace warmlap
