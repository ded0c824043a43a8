// The solve with minimums or amounts, and the guesses that it starts from.
#include "presolve/loads.hpp"
#include "exact/capacities/allocate.hpp"
#include "exact/transport/transport.hpp"
#include "plan/guesses.hpp"
#include "plan/steps.hpp"
#include "plan/tuning.hpp"
#include "presolve/lines.hpp"
#include "presolve/normal_form.hpp"

namespace warmlap {
namespace {

// As the simplex has them: zero for the lines that have room, on a side that need not be filled.
Vector<double> prices_of(Solution solution, const Problem& problem, const Bounds& bounds) {
  const bool fills_columns = problem.must_fill() && bounds.total[kOfCols] < bounds.total[kOfRows];
  const Vector<double>& roomy = fills_columns ? solution.u : solution.v;
  double top = -kInfinity;
  for (const double dual : roomy) top = std::isfinite(dual) ? std::max(top, dual) : top;
  for (double& price : solution.v) price += top == -kInfinity ? 0 : fills_columns ? top : -top;
  return std::move(solution.v);
}

// Each line comes about once for each `step` of its amount. Lines that are near each other in a
// tree's order make up for each other's rounding.
Vector<Index> drawn_by_amount(const Vector<Flow>& amounts, Flow step) {
  Vector<Index> lines;
  Flow waiting = step / 2;
  for (Index line = 0; line < Index(amounts.size()); ++line) {
    for (waiting += amounts[line]; waiting >= step; waiting -= step) lines.push_back(line);
  }
  return lines;
}

Vector<double> from_an_assignment(Job& job, const Bounds& bounds) {
  const Problem& problem = job.problem;
  const Flow larger = std::max(bounds.total[kOfRows], bounds.total[kOfCols]);
  const Flow step = std::max<Flow>(larger / problem.rows(), 1);
  const Lines drawn{drawn_by_amount(bounds.most[kOfRows], step),
                    drawn_by_amount(bounds.most[kOfCols], step)};
  if (drawn.rows.empty() || drawn.cols.empty()) return {};
  Problem sample = select_lines(without_minimums_or_amounts(problem), drawn, job.context.interrupt);
  sample.partial = !sample.has_limit();
  Solution solution = job.anew()(sample);
  solution.v = scatter(solution.v, drawn.cols, problem.cols(), -kInfinity);
  return prices_of(std::move(solution), problem, bounds);
}

// The columns' bounds shrink with the rows' total.
Vector<double> from_fewer_rows(Job& job, const Bounds& bounds) {
  const Problem& problem = job.problem;
  Lines lines{{}, counting_to(problem.cols())};
  double kept = 0;
  for (Index row = 0; row < problem.rows(); row += kRowsForEachSampled)
    lines.rows.push_back(row), kept += double(bounds.most[kOfRows][row]);
  if (kept == 0) return {};
  const double share = kept / double(bounds.total[kOfRows]);
  Problem sample = select_lines(problem, lines, job.context.interrupt);
  for (double& amount : sample.amounts.cols) amount *= share;
  for (Count& least : sample.minimums.cols) least = Count(least * share);
  for (Count& most : sample.capacities.cols) most = Count(std::ceil(most * share));
  Solution solution = job.anew()(sample);
  return problem.has_amounts() ? prices_of(std::move(solution), problem, bounds) : solution.v;
}

Vector<double> first_prices(Job& job, const Bounds& bounds) try {
  const Problem& problem = job.problem;
  const Seed& seed = problem.seed;
  if (seed && !seed.v.empty())
    return problem.has_amounts() ? prices_of({{}, seed.u, seed.v}, problem, bounds) : seed.v;
  if (!job.may_guess() || bounds.due() == 0 || problem.rows() < kFewestRowsForASimplexGuess)
    return {};
  if (problem.rows() / kRowsWorthSampling >= problem.cols())
    return job.context.takes("sample") ? from_fewer_rows(job, bounds) : Vector<double>{};
  if (problem.costs.sparse() || !job.context.takes("relax")) return {};
  if (problem.has_amounts()) return from_an_assignment(job, bounds);
  Problem relaxed = without_minimums_or_amounts(problem);
  relaxed.partial = !relaxed.has_limit();
  normalise(relaxed, job.context);
  return prices_of(job.anew()(relaxed), problem, bounds);
} catch (const HallViolator&) {
  return {};
}

// Where the rows are filled anyway, only the columns' minimums bind. The exchange takes those, and
// is far quicker where the columns are few.
std::optional<Solution> by_exchange(Job& job, const Bounds& bounds, Vector<double> price) {
  const Problem& problem = job.problem;
  const Vector<Count>& least = problem.minimums.cols;
  if (!problem.has_minimums() || !problem.must_fill() || bounds.total[kOfRows] != bounds.due() ||
      problem.rows() / kRowsWorthSampling < problem.cols() ||
      *std::max_element(least.begin(), least.end()) > problem.rows() ||
      !job.context.takes("minimums"))
    return {};
  const Task& task = job.task();
  Attempt attempt =
      allocate_in_doubles(task, problem.usable_capacities(), {std::move(price)},
                          has_many_rows(task) ? 0 : kSpareCandidates, job.suspicion(), least);
  if (!attempt.stands() || Count(attempt.solution.pairs.size()) < problem.pairs_due()) return {};
  return std::move(attempt.solution);
}

}  // namespace

bool has_equal_amounts(Job& job) { return has_equal_amounts(job.problem); }

std::optional<Solution> solve_as_an_assignment(Job& job) {
  return solve_as_an_assignment(job.problem, job.anew());
}

bool has_minimums_or_amounts(Job& job) { return job.problem.has_minimums_or_amounts(); }

std::optional<Solution> solve_with_loads(Job& job) {
  const Bounds bounds(job.problem);
  Vector<double> price = first_prices(job, bounds);
  if (std::optional<Solution> solution = by_exchange(job, bounds, price)) return solution;
  job.context.stats.steps.push_back("simplex");
  return transport(job.problem, job.context, bounds, std::move(price));
}

}  // namespace warmlap
