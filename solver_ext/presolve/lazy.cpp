#include "presolve/lazy.hpp"

#include "core/select.hpp"
#include "core/stopwatch.hpp"
#include "sources/task.hpp"
#include "sources/vectors/screen.hpp"

namespace warmlap {
namespace {

// All bounds are low by about as much. A pair whose slack is this many times that cannot enter, so
// the second solve is most often the last.
constexpr double kDoubtfulRises = 2;
constexpr int kMostSolvesOnBounds = 4;
// A whole row is computed as quickly as this share of it, pair by pair.
constexpr double kMostDoubtfulShare = 0.25;

class LazyMatrix {
 public:
  LazyMatrix(const Problem& problem, const Context& context)
      : opened_(problem, context),
        rows_(problem.rows()),
        cols_(problem.cols()),
        width_(round_up(cols_, kLanes)),
        costs_(std::make_shared<Slab<double>>(rows_ * width_)),
        is_true_(rows_ * width_) {
    Stopwatch watch(context.stats.scan_seconds);
    const MetricCosts& vectors = *problem.costs.points();
    const Screen screen(rows_, cols_, problem.sign, vectors, context.interrupt);
    Vector<std::int32_t> products(kRowsPerRun * width_);
    for (Index row = 0; row < rows_; ++row) {
      if (row % kRowsPerRun == 0)
        screen.multiply(row, std::min(kRowsPerRun, rows_ - row), products.data());
      double* const bounds = costs_->data() + row * width_;
      screen.bound(row, &products[row % kRowsPerRun * width_], bounds);
      for (double* bound = bounds; bound < bounds + cols_; ++bound)
        *bound = problem.sign * *bound > problem.cutoff ? kInfinity : problem.sign * *bound;
      context.interrupt.poll(width_ * (1 + vectors.dimensions / kMultipliedPerEntry));
    }
    context.stats.entries_read += Count{rows_} * cols_;
  }

  Costs costs() const {
    return {rows_, cols_, DenseCosts{costs_->data(), false, width_, 1}, costs_};
  }

  bool is_true(const Pair& pair) const { return is_true_[pair.row * width_ + pair.col]; }

  // Returns false, with the costs half done, if too many are in doubt.
  bool settle_around(const Solution& solution) {
    Stopwatch watch(opened_.task.stats.scan_seconds);
    Vector<double> rises(rows_), known;
    for (const Pair& pair : solution.pairs) {
      if (is_true(pair)) continue;
      settle(pair.row, {pair.col});
      const double rise = costs_->data()[pair.row * width_ + pair.col] - pair.cost;
      if (rise < kInfinity) known.push_back(rises[pair.row] = rise);
    }
    const double usual = known.empty() ? 0 : median(known);
    Vector<Vector<Index>> doubtful(rows_);
    double count = 0;
    for (Index row = 0; row < rows_; ++row) {
      const double level = solution.u[row] + kDoubtfulRises * std::max(rises[row], usual);
      for (Index col = 0; col < cols_; ++col) {
        if (costs_->data()[row * width_ + col] - solution.v[col] <= level &&
            !is_true({row, col, 0}))
          doubtful[row].push_back(col), ++count;
      }
    }
    if (count > kMostDoubtfulShare * rows_ * cols_) return false;
    for (Index row = 0; row < rows_; ++row) settle(row, doubtful[row]);
    return true;
  }

 private:
  void settle(Index row, const Vector<Index>& cols) {
    if (cols.empty()) return;
    const FullRows& source = *opened_.task.source.full();
    Vector<double> found(cols.size());
    source.pick(row, cols.data(), Index(cols.size()), found.data());
    for (std::size_t k = 0; k < cols.size(); ++k)
      costs_->data()[row * width_ + cols[k]] = found[k], is_true_[row * width_ + cols[k]] = true;
    opened_.task.interrupt.poll(cols_ + source.hidden_work() / cols_ * cols.size());
  }

  const Opened opened_;
  const Index rows_, cols_;
  const std::ptrdiff_t width_;
  const std::shared_ptr<Slab<double>> costs_;
  Vector<char> is_true_;
};

}  // namespace

std::optional<Solution> solve_on_bounds(const Problem& problem, const Context& context,
                                        const Solver& solve) try {
  LazyMatrix matrix(problem, context);
  for (int round = 0; round < kMostSolvesOnBounds; ++round) {
    Solution solution = solve(on_a_copy(problem, matrix.costs()));
    const auto is_true = [&](const Pair& pair) { return matrix.is_true(pair); };
    if (std::all_of(solution.pairs.begin(), solution.pairs.end(), is_true)) return solution;
    if (!matrix.settle_around(solution)) break;
  }
  return {};
} catch (const HallViolator&) {
  // Its columns may include some that only a bound allows.
  return {};
}

}  // namespace warmlap
