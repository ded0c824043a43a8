#include "exact/check.hpp"

#include <cmath>
#include <string>

namespace warmlap {
namespace {

// Of the largest dual or cost. It is far above any rounding, and far below any real difference.
constexpr double kTolerance = 0x1p-30;

void require(bool holds, const char* what) {
  if (!holds) throw EngineFault(std::string("the answer failed its last check: ") + what);
}

Count capacity_of(const Vector<Count>& capacities, Index line) {
  return capacities.empty() ? 1 : capacities[line];
}

struct Side {
  Side(const Vector<double>& duals, const Vector<Index>& loads, const Vector<Count>& capacities) {
    for (Index line = 0; line < Index(loads.size()); ++line) {
      const Count capacity = capacity_of(capacities, line);
      require(loads[line] <= capacity, "a line has more partners than capacity");
      if (capacity == 0) continue;
      highest = std::max(highest, duals[line]);
      if (loads[line] < capacity) lowest_with_room = std::min(lowest_with_room, duals[line]);
    }
  }

  bool has_room() const { return lowest_with_room < kInfinity; }

  double highest = -kInfinity, lowest_with_room = kInfinity;
};

Loads check_the_pairs(const Problem& problem, const Vector<Pair>& pairs) {
  Loads loads{Vector<Index>(problem.rows()), Vector<Index>(problem.cols())};
  Pair last{0, -1, 0};
  for (const Pair& pair : pairs) {
    require(pair.row < problem.rows() && 0 <= pair.col && pair.col < problem.cols(),
            "a pair is out of range");
    require(last.row < pair.row || (last.row == pair.row && last.col < pair.col),
            "a pair is made twice");
    // Only a route's sum can overflow.
    require(std::isfinite(pair.cost) || problem.costs.routes(), "a forbidden pair is made");
    require(pair.cost <= problem.cutoff && (!problem.has_limit() || pair.cost < problem.cost_limit),
            "a pair is beyond the cutoff or the limit");
    ++loads.rows[pair.row], ++loads.cols[pair.col], last = pair;
  }
  require(!problem.must_fill() || Count(pairs.size()) == problem.pairs_due(), "pairs are missing");
  return loads;
}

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
  Loads loads = check_the_pairs(problem, solution.pairs);
  const Side rows(solution.u, loads.rows, problem.capacities.rows);
  const Side cols(solution.v, loads.cols, problem.capacities.cols);
  const double tolerance = tolerance_of(problem, solution);

  for (const Pair& pair : solution.pairs) {
    const double slack = pair.cost - solution.u[pair.row] - solution.v[pair.col];
    require(!(slack > tolerance), "a pair costs more than its duals");
    require(problem.has_capacities() || !(slack < -tolerance), "a pair costs less than its duals");
  }
  for (const Side& side : {rows, cols})
    require(!(side.lowest_with_room < side.highest - tolerance), "a free line's dual is too low");
  if (problem.has_limit()) {
    const double gain = problem.cost_limit - rows.highest - cols.highest;
    require(!(gain < -tolerance), "the duals are above the limit");
    require(!(rows.has_room() && cols.has_room() && gain > tolerance), "one more pair would gain");
  }
  if (solution.bottleneck) {
    for (const Pair& pair : solution.pairs)
      require(pair.cost <= solution.bottleneck->cost, "a pair is beyond the bottleneck");
  }
  return loads;
}

}  // namespace warmlap
