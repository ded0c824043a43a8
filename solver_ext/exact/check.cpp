#include "exact/check.hpp"

#include <cmath>
#include <string>
#include <utility>

namespace warmlap {
namespace {

// Of the largest dual or cost. It is far above any rounding, and far below any real difference.
constexpr double kTolerance = 0x1p-30;

[[noreturn, gnu::noinline]] void fail(const char* what) {
  throw EngineFault(std::string("the answer failed its last check: ") + what);
}

inline void require(bool holds, const char* what) {
  if (!holds) fail(what);
}

// A tracker's frame takes a few microseconds, so each of these is one pass that only keeps
// extremes.
struct PairSummary {
  PairSummary(const Solution& solution, Loads& loads) {
    const std::size_t rows = loads.rows.size(), cols = loads.cols.size();
    Count last = -1;
    double high = 0, low = 0, dearest = -kInfinity;
    for (const Pair& pair : solution.pairs) {
      const Count key = Count{pair.row} * kLongestSide + pair.col;
      require(std::size_t(pair.row) < rows && std::size_t(pair.col) < cols,
              "a pair is out of range");
      require(std::exchange(last, key) < key, "a pair is made twice");
      require(!std::isnan(pair.cost), "a forbidden pair is made");
      ++loads.rows[pair.row], ++loads.cols[pair.col];
      const double slack = pair.cost - solution.u[pair.row] - solution.v[pair.col];
      high = std::max(high, slack), low = std::min(low, slack),
      dearest = std::max(dearest, pair.cost);
    }
    worst = dearest, most_slack = high, least_slack = low;
  }

  double worst, most_slack, least_slack;
};

struct SideSummary {
  SideSummary(const Vector<double>& duals, const Vector<Index>& loads,
              const Vector<Count>& capacities) {
    double top = -kInfinity, low = kInfinity;
    for (std::size_t line = 0; line < loads.size(); ++line) {
      const Count capacity = capacities.empty() ? 1 : capacities[line];
      if (capacity > 0) top = std::max(top, duals[line]);
      if (loads[line] == capacity) continue;
      require(loads[line] < capacity, "a line has more partners than capacity");
      low = std::min(low, duals[line]);
    }
    highest = top, lowest_with_room = low;
  }

  bool has_room() const { return lowest_with_room < kInfinity; }

  double highest, lowest_with_room;
};

}  // namespace

double tolerance_of(const Problem& problem, const Solution& solution) {
  double size = problem.has_limit() ? std::abs(problem.cost_limit) : 0;
  for (const double dual : solution.u) size = std::max(size, std::abs(dual));
  for (const double dual : solution.v) size = std::max(size, std::abs(dual));
  for (const Pair& pair : solution.pairs) size = std::max(size, std::abs(pair.cost));
  return kTolerance * size + std::numeric_limits<double>::min();
}

// Duals that have overflowed make each comparison false, and so prove nothing either way.
Loads check(const Problem& problem, const Solution& solution) {
  require(Index(solution.u.size()) == problem.rows() && Index(solution.v.size()) == problem.cols(),
          "duals are missing");
  Loads loads{Vector<Index>(problem.rows()), Vector<Index>(problem.cols())};
  const PairSummary pairs(solution, loads);
  const SideSummary rows(solution.u, loads.rows, problem.capacities.rows);
  const SideSummary cols(solution.v, loads.cols, problem.capacities.cols);
  require(!problem.must_fill() || Count(solution.pairs.size()) == problem.pairs_due(),
          "pairs are missing");
  require(pairs.worst < problem.cost_limit && pairs.worst <= problem.cutoff,
          "a pair is not allowed");
  require(!solution.bottleneck || pairs.worst <= solution.bottleneck->cost,
          "a pair is beyond the bottleneck");

  // The worst pair's share of the tolerance most often does, and is at hand.
  const auto require_none = [&](double error, const char* what) {
    require(!(error > kTolerance * std::max(pairs.worst, 0.0) &&
              error > tolerance_of(problem, solution)),
            what);
  };
  require_none(pairs.most_slack, "a pair costs more than its duals");
  if (!problem.has_capacities())
    require_none(-pairs.least_slack, "a pair costs less than its duals");
  for (const SideSummary& side : {rows, cols})
    require_none(side.highest - side.lowest_with_room, "a free line's dual is too low");
  if (problem.has_limit()) {
    const double gain = problem.cost_limit - rows.highest - cols.highest;
    require_none(-gain, "the duals are above the limit");
    if (rows.has_room() && cols.has_room()) require_none(gain, "one more pair would gain");
  }
  return loads;
}

}  // namespace warmlap
