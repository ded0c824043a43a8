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
              const Vector<Count>& capacities, const Vector<Count>& minimums) {
    double top = -kInfinity, low = kInfinity;
    for (std::size_t line = 0; line < loads.size(); ++line) {
      const Count capacity = capacities.empty() ? 1 : capacities[line];
      require(minimums.empty() || loads[line] >= minimums[line], "a minimum is not met");
      if (minimums.empty() ? capacity > 0 : loads[line] > minimums[line])
        top = std::max(top, duals[line]);
      if (loads[line] == capacity) continue;
      require(loads[line] < capacity, "a line has more partners than capacity");
      low = std::min(low, duals[line]);
    }
    highest = top, lowest_with_room = low;
  }

  // A line with no more than a speck of its amount left is full.
  SideSummary(const Vector<double>& duals, const Vector<double>& loads,
              const Vector<double>& amounts, double speck)
      : highest(-kInfinity), lowest_with_room(kInfinity) {
    for (std::size_t line = 0; line < loads.size(); ++line) {
      require(loads[line] <= amounts[line] + speck, "a line carries more than its amount");
      if (loads[line] > speck) highest = std::max(highest, duals[line]);
      if (loads[line] < amounts[line] - speck)
        lowest_with_room = std::min(lowest_with_room, duals[line]);
    }
  }

  double highest, lowest_with_room;
};

std::pair<SideSummary, SideSummary> sides_of(const Problem& problem, const Solution& solution,
                                             const Loads& loads) {
  if (!problem.has_amounts()) {
    require(!problem.must_fill() || Count(solution.pairs.size()) == problem.pairs_due(),
            "pairs are missing");
    return {{solution.u, loads.rows, problem.capacities.rows, problem.minimums.rows},
            {solution.v, loads.cols, problem.capacities.cols, problem.minimums.cols}};
  }
  require(solution.amounts.size() == solution.pairs.size(), "amounts are missing");
  Amounts carried{Vector<double>(problem.rows()), Vector<double>(problem.cols())};
  for (std::size_t k = 0; k < solution.pairs.size(); ++k) {
    require(solution.amounts[k] > 0, "a pair carries nothing");
    carried.rows[solution.pairs[k].row] += solution.amounts[k];
    carried.cols[solution.pairs[k].col] += solution.amounts[k];
  }
  const auto sum_of = [](const Vector<double>& each) {
    return std::accumulate(each.begin(), each.end(), 0.0);
  };
  const double due = std::min(sum_of(problem.amounts.rows), sum_of(problem.amounts.cols)),
               speck = kTolerance * due;
  require(!problem.must_fill() || sum_of(solution.amounts) >= due - speck, "too little is shipped");
  return {{solution.u, carried.rows, problem.amounts.rows, speck},
          {solution.v, carried.cols, problem.amounts.cols, speck}};
}

}  // namespace

double tolerance_of(const Problem& problem, const Solution& solution) {
  double size = problem.limit_on_gains() < kInfinity ? std::abs(problem.limit_on_gains()) : 0;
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
  const auto [rows, cols] = sides_of(problem, solution, loads);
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
  if (const double limit = problem.limit_on_gains(); limit < kInfinity) {
    require_none(rows.highest + cols.highest - limit, "the duals are above the limit");
    require_none(limit - rows.lowest_with_room - cols.lowest_with_room, "one more pair would gain");
  }
  return loads;
}

}  // namespace warmlap
