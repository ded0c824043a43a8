#include "exact/monge.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/stopwatch.hpp"
#include "exact/rounding.hpp"

namespace warmlap {
namespace {

// A sum of k costs is taken to be off by this many roundings, times the root of k.
constexpr double kRoundingsOfASum = 4;
// That is harmless below this share of a typical cost, if it cannot change a whole number either.
constexpr double kHarmlessShare = 0x1p-32;
constexpr double kHarmlessToIntegers = 0.25;

// The columns that a row may take, as places in their order.
struct Window {
  Index begin;
  Index end;
};

// Works on places in the two orders: cost(i, j) is between the i-th row and the j-th column. There
// are no more rows than columns.
template <class Cost>
class Line {
 public:
  Line(Index rows, Index cols, Cost cost, Interrupt& interrupt)
      : interrupt_(interrupt),
        cost_(cost),
        rows_(rows),
        cols_(cols),
        favourite_(rows),
        skipped_(rows),
        price_(cols) {}

  // Keeps each row to its window, at whose ends the costs must be infinite. Throws HallViolator.
  void keep_to(const Vector<Window>& windows) {
    fewest_skips_.resize(rows_), most_skips_.resize(rows_);
    for (Index i = 0, first = 0; i < rows_; ++i) {
      if (windows[i].begin - i >= windows[first].begin - first) first = i;
      fewest_skips_[i] = windows[first].begin - first;
      if (i + fewest_skips_[i] < windows[i].end) continue;
      HallViolator violator;
      for (Index k = first; k <= i; ++k) violator.rows.push_back(k);
      for (Index j = windows[first].begin; j < windows[i].end; ++j) violator.cols.push_back(j);
      violator.room = violator.cols.size();
      throw violator;
    }
    for (Index i = rows_, most = cols_; i-- > 0;)
      most_skips_[i] = most = std::min(most, windows[i].end - 1 - i);
  }

  // This comes before the solve, and needs costs that no cutoff has made infinite.
  template <class Uncut>
  void find_favourites(Uncut uncut) {
    for (Index i = 0, j = 0; i < rows_; favourite_[i++] = j) {
      while (j + 1 < cols_ && uncut(i, j + 1) <= uncut(i, j)) ++j;
      interrupt_.poll(kPadding);
    }
  }

  // It names the rows and columns by their places.
  Solution solve() {
    choose_skips(0, rows_, 0, cols_ - rows_);
    for (Index i = 0; i < rows_; ++i) lower_neighbour(i, +1);
    for (Index i = rows_; i-- > 0;) lower_neighbour(i, -1);

    Solution solution{Vector<Pair>(rows_), Vector<double>(rows_), Vector<double>(cols_)};
    double size = 0, stranded = 0;
    for (Index i = 0; i < rows_; ++i) {
      const Index j = i + skipped_[i];
      const double cost = cost_(i, j), price = std::exchange(price_[j], 0);
      solution.pairs[i] = {i, j, cost}, solution.u[i] = cost - price, solution.v[j] = price;
      size = std::max(size, std::abs(cost) - price);
    }
    for (const double spare : price_) stranded = std::max(stranded, -spare);
    error = stranded <= 2 * noise(size, rows_) ? noise(size, rows_) : kInfinity;
    return solution;
  }

  // How far off a sum may have been, or infinity if the prices do not prove the pairs.
  double error = kInfinity;

 private:
  static double noise(double size, Index terms) {
    return kRoundingsOfASum * kRounding * size * std::sqrt(terms);
  }

  // The number of columns skipped before a row only grows from one row to the next. So find the
  // first row that should have more than the middle number, and then do the same on either side.
  void choose_skips(Index begin, Index end, Index fewest, Index most) {
    if (begin == end) return;
    if (fewest == most) return std::fill(&skipped_[begin], &skipped_[end - 1] + 1, fewest);
    const Index middle = fewest + (most - fewest) / 2;
    Index first = end, last = begin, towards = 0;
    if (!most_skips_.empty()) {
      while (first > begin && fewest_skips_[first - 1] > middle) --first;
      while (last < first && most_skips_[last] <= middle) ++last;
    }
    double change = 0, size = 0;  // Of moving the rows from i up to `first` one column on.
    for (Index i = first; i-- > last;) {
      const Index j = i + middle;
      const double here = cost_(i, j), next = cost_(i, j + 1);
      change += next - here;
      size = std::max({size, std::abs(here), std::abs(next), std::abs(change)});
      // Between equal columns the costs do not say which way is down, but the favourites do.
      towards += j < favourite_[i] ? 1 : -1;
      const bool is_level = std::abs(change) <= noise(size, first - i);
      if (is_level ? towards > 0 : change < 0) first = i, towards = 0, change = size = 0;
    }
    interrupt_.poll(kPadding * Count{end - begin});
    choose_skips(begin, first, fewest, middle);
    choose_skips(first, end, middle + 1, most);
  }

  // A row that no neighbour of its column tempts is tempted by no other column.
  void lower_neighbour(Index i, Index side) {
    const Index j = i + skipped_[i], next = j + side;
    if (next < 0 || next == cols_) return;
    price_[next] = std::min(price_[next], price_[j] + (cost_(i, next) - cost_(i, j)));
  }

  Interrupt& interrupt_;
  const Cost cost_;
  const Index rows_;
  const Index cols_;
  Vector<Index> favourite_;
  Vector<Index> skipped_;
  Vector<Index> fewest_skips_, most_skips_;  // Empty if there are no windows.
  Vector<double> price_;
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
    Vector<std::pair<double, Index>> both(count);
    for (Index k = 0; k < count; ++k) both[k] = {points[k * stride], k};
    if (!std::is_sorted(both.begin(), both.end()))
      sort(both.data(), both.data() + count, interrupt);
    values.reserve(count), order.reserve(count);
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

  Vector<double> values;
  Vector<Index> order;
};

// As the kernels compute it, to the last bit.
double cost_between(double a, double b, Metric metric) {
  const double delta = a - b, square = delta * delta;
  if (metric == Metric::kEuclidean) return std::sqrt(square);
  if (is_a_norm(metric)) return std::abs(delta);
  return metric == Metric::kCosine ? square / 2 : square;
}

Vector<Window> windows_of(const Sorted& rows, const Sorted& cols, Metric metric, double cutoff) {
  const Index count = Index(cols.values.size());
  Vector<Window> windows;
  windows.reserve(rows.values.size());
  Window window{0, 0};
  for (const double here : rows.values) {
    const auto is_within = [&](Index j) {
      return cost_between(here, cols.values[j], metric) <= cutoff;
    };
    while (window.begin < count && cols.values[window.begin] < here && !is_within(window.begin))
      ++window.begin;
    window.end = std::max(window.begin, window.end);
    while (window.end < count && is_within(window.end)) ++window.end;
    windows.push_back(window);
  }
  return windows;
}

// From places in the two orders to the lines that are there.
Solution in_lines(Solution placed, const Vector<Index>& rows, const Vector<Index>& cols,
                  Index row_count, Index col_count) {
  Solution solution{std::move(placed.pairs), Vector<double>(row_count), Vector<double>(col_count)};
  for (Pair& pair : solution.pairs) pair.row = rows[pair.row], pair.col = cols[pair.col];
  for (std::size_t i = 0; i < rows.size(); ++i) solution.u[rows[i]] = placed.u[i];
  for (std::size_t j = 0; j < cols.size(); ++j) solution.v[cols[j]] = placed.v[j];
  return solution;
}

bool rounding_may_have_misled(const Solution& placed) {
  Vector<double> costs;
  double dual = 0;
  for (const Pair& pair : placed.pairs)
    costs.push_back(pair.cost), dual = std::max(dual, placed.u[pair.row]);
  return rounding_may_have_decided(placed.pairs, costs, dual, Suspicion::kOrdinary);
}

}  // namespace

std::optional<Solution> solve_on_a_line(const Problem& problem, const Context& context) {
  Stopwatch watch(context.stats.augment_seconds);
  const MetricCosts& points = *problem.costs.points();
  const Index rows = problem.rows(), cols = problem.cols();
  const Course course(points, rows, cols);
  const Sorted a(points.row_points.doubles() + course.axis, rows, points.dimensions,
                 context.interrupt);
  const Sorted b(points.col_points.doubles() + course.axis, cols, points.dimensions,
                 context.interrupt);
  std::optional<Opened> opened;
  if (points.dimensions > 1) opened.emplace(problem, context);
  const auto uncut = [&](Index i, Index j) {
    return opened ? opened->task.source.full()->cost(a.order[i], b.order[j])
                  : cost_between(a.values[i], b.values[j], points.metric);
  };
  const auto cost = [&, cutoff = problem.cutoff](Index i, Index j) {
    const double value = uncut(i, j);
    return value <= cutoff ? value : kInfinity;
  };
  Line line(rows, cols, cost, context.interrupt);
  line.find_favourites(uncut);
  try {
    if (problem.has_cutoff()) line.keep_to(windows_of(a, b, points.metric, problem.cutoff));
  } catch (HallViolator& violator) {
    if (!problem.must_fill()) return {};
    for (Index& row : violator.rows) row = a.order[row];
    for (Index& col : violator.cols) col = b.order[col];
    throw;
  }
  Solution placed = line.solve();
  if (!(line.error < kInfinity) || highest_of(placed.u) + highest_of(placed.v) > problem.cost_limit)
    return {};
  // Straying from the line must change a distance by no more than rounding does.
  if (course.straying * std::sqrt(rows) > kRoundingsOfASum * line.error) return {};
  // Points that nearly coincide look to the general test like costs beside a big M.
  const Index i = rows / 4, j = cols / 4;
  const double typical = std::min(std::max(uncut(i, 3 * j), uncut(3 * i, j)), problem.cutoff);
  const bool is_harmless = line.error < std::min(kHarmlessShare * typical, kHarmlessToIntegers);
  if (!is_harmless && rounding_may_have_misled(placed)) return {};
  return in_lines(std::move(placed), a.order, b.order, rows, cols);
}

// Each row takes the first column that it can, which makes the most pairs (Glover, 1967).
Parts parts_on_a_line(const Problem& problem, const Context& context) {
  const MetricCosts& points = *problem.costs.points();
  const Sorted a(points.row_points.doubles(), problem.rows(), 1, context.interrupt);
  const Sorted b(points.col_points.doubles(), problem.cols(), 1, context.interrupt);
  const Vector<Window> windows = windows_of(a, b, points.metric, problem.cutoff);
  Vector<Index> taken(problem.rows(), kFree);
  for (Index i = 0, next = 0; i < problem.rows(); ++i) {
    next = std::max(next, windows[i].begin);
    if (next < windows[i].end) taken[i] = next++;
  }
  Vector<char> is_crowded(problem.rows()), is_scarce(problem.cols());
  for (Index i = problem.rows(), wanted_from = problem.cols(); i-- > 0;) {
    if (taken[i] != kFree && taken[i] < wanted_from) continue;
    is_crowded[i] = true, wanted_from = windows[i].begin;
    if (taken[i] != kFree) is_scarce[taken[i]] = true;
  }
  Parts parts;
  for (Index i = 0; i < problem.rows(); ++i)
    (is_crowded[i] ? parts.crowded : parts.roomy).rows.push_back(a.order[i]);
  for (Index j = 0; j < problem.cols(); ++j)
    (is_scarce[j] ? parts.crowded : parts.roomy).cols.push_back(b.order[j]);
  return parts;
}

Solution match_in_order(const Task& task, const Lines& order) {
  const FullRows& source = *task.source.full();
  const bool is_tall = order.rows.size() > order.cols.size();
  const auto cost = [&](Index i, Index j) {
    return source.cost(order.rows[is_tall ? j : i], order.cols[is_tall ? i : j]);
  };
  const auto [fewer, more] = std::minmax({order.rows.size(), order.cols.size()});
  Line line(Index(fewer), Index(more), cost, task.interrupt);
  line.find_favourites(cost);
  Solution placed = line.solve();
  if (is_tall) placed.transpose();
  return in_lines(std::move(placed), order.rows, order.cols, source.rows, source.cols);
}

}  // namespace warmlap
