#include "presolve/penalty.hpp"

#include "exact/max_matching.hpp"
#include "presolve/gather.hpp"
#include "sources/sparse.hpp"

namespace warmlap {
namespace {

// The gap starts at this many times the narrowest, and grows by this factor, this often.
constexpr double kFirstGap = 2;
constexpr double kGapGrowth = 16;
constexpr int kGaps = 3;

struct Band {
  double lowest = kInfinity;
  double highest = -kInfinity;

  double size() const { return std::max(-lowest, highest); }
};

class Penalty {
 public:
  Penalty(const Task& task, double divide) : task_(task), divide_(divide) {
    Band bands[2];
    Vector<double> buffer;
    task.source.for_each_row(0, task.source.rows, buffer, [&](Index, const Row& row) {
      for_each_allowed(row, [&](Index, double cost) {
        Band& band = bands[cost >= divide];
        if (cost < band.lowest) band.lowest = cost;
        if (cost > band.highest) band.highest = cost;
      });
      task.count_read(row.size);
    });
    const auto& [low, high] = bands;
    if (low.lowest == kInfinity || high.lowest == kInfinity) return;
    const bool is_penalty = high.size() > low.size();
    const Band &far = is_penalty ? high : low, &near = is_penalty ? low : high;
    base_ = is_penalty ? far.lowest : far.highest;
    const double width = near.size() + (far.highest - far.lowest);
    if (!(width < kLargestSafeNumber)) return;
    true_gap = is_penalty ? base_ : -base_;
    narrowest_gap = width > 0 ? std::ldexp(1, std::ilogb(width) + 1)
                              : std::numeric_limits<double>::min() / kRounding;
  }

  // `gap` is the narrowest times a power of two, and below the true one.
  Costs with_gap(double gap) const {
    // Exact: both steps give a multiple of the band's last digit that is no larger than the cost.
    const auto move = [divide = divide_, from = base_,
                       to = std::copysign(gap, base_)](double cost) {
      return (from > 0 ? cost >= divide : cost < divide) ? (cost - from) + to : cost;
    };
    if (task_.source.full()) {
      return copy_to_a_matrix(
          task_, [&](double* begin, double* end) { std::transform(begin, end, begin, move); });
    }
    SparseCopy copy;
    Vector<double> buffer;
    task_.source.for_each_row(0, task_.source.rows, buffer, [&](Index, const Row& row) {
      for (Index k = 0; k < row.size; ++k) copy.add(row.cols[k], move(cost_at(row, k)));
      copy.end_row();
      task_.count_read(row.size);
    });
    return std::move(copy).finish(task_.source.cols);
  }

  // Makes an answer for those costs into one for the true ones, unless the gap was too narrow. The
  // duals of the count of high pairs are 1 for a crowded row, and -1 for a scarce column.
  bool widen(double gap, Solution& solution) {
    if (!largest_) {
      Graph graph(task_, divide_);
      largest_ = largest_matching(graph);
    }
    const bool is_penalty = base_ > 0;
    const double moved_to = std::copysign(gap, base_);
    const auto is_far = [&](const Pair& pair) {
      return is_penalty ? pair.cost >= gap : pair.cost <= -gap;
    };
    const Index far = std::count_if(solution.pairs.begin(), solution.pairs.end(), is_far);
    if ((is_penalty ? task_.source.rows - far : far) < largest_->size) return false;

    for (Pair& pair : solution.pairs) {
      if (is_far(pair)) pair.cost = (pair.cost - moved_to) + base_;
      if (bool(largest_->is_crowded[pair.row]) == is_penalty)
        solution.u[pair.row] += base_ - moved_to;
    }
    for (Index col = 0; col < task_.source.cols; ++col) {
      if (largest_->is_scarce[col]) solution.v[col] -= true_gap - gap;
    }
    return true;
  }

  double narrowest_gap = kInfinity;  // A narrower one may not even keep the bands apart.
  double true_gap = 0;

 private:
  const Task& task_;
  const double divide_;
  double base_ = 0;  // The far band's end that is nearest to zero.
  std::optional<LargestMatching> largest_;
};

}  // namespace

std::optional<Solution> solve_with_a_smaller_penalty(const Problem& problem, const Task& task,
                                                     double divide, const Solver& solve) try {
  Penalty penalty(task, divide);
  double gap = kFirstGap * penalty.narrowest_gap;
  for (int attempt = 0; attempt < kGaps && gap < penalty.true_gap; ++attempt, gap *= kGapGrowth) {
    Problem milder = on_a_copy(problem, penalty.with_gap(gap));
    milder.partial = false, milder.seed = {};
    Solution solution = solve(milder);
    if (penalty.widen(gap, solution)) return solution;
  }
  return {};
} catch (const HallViolator&) {
  if (!problem.partial) throw;
  return {};
}

}  // namespace warmlap
