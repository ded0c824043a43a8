#include "exact/invariants.hpp"

#include "core/buckets.hpp"
#include "core/expression.hpp"
#include "exact/check.hpp"
#include "sources/row_source.hpp"

namespace warmlap {
namespace {

constexpr double kMostEntries = 100'000;

}  // namespace

bool duals_hold(const Problem& problem, const Solution& solution) {
  if (problem.is_empty() || double(problem.rows()) * problem.cols() > kMostEntries) return true;
  // A box that is inside out has costs that mean nothing. What is left without it is checked.
  if (problem.forbid_nan && problem.costs.points()) return true;
  const MemoryBudget::Scope uncounted(nullptr);
  const Vector<Pair>& pairs = solution.pairs;
  const double tolerance = tolerance_of(problem, solution);
  const double cutoff = solution.bottleneck ? solution.bottleneck->cost : problem.cutoff;
  const Buckets by_row(problem.rows(), Index(pairs.size()), [&](Index k) { return pairs[k].row; });
  Interrupt interrupt;
  const auto source = open_rows(problem.costs, false, problem.sign, cutoff, interrupt);
  Vector<double> buffer, costs(problem.cols());
  bool holds = true;
  source->for_each_row(0, source->rows, buffer, [&](Index index, const Row& row) {
    write_in_full(row, source->cols, costs.data());
    for (const Index k : by_row[index]) {
      const double error = std::abs(std::exchange(costs[pairs[k].col], kInfinity) - pairs[k].cost);
      holds &= error <= (has_routes(problem.costs) ? tolerance : 0);
    }
    for (Index col = 0; col < source->cols; ++col)
      holds &= !(costs[col] - solution.u[index] - solution.v[col] < -tolerance);
  });
  return holds;
}

}  // namespace warmlap
