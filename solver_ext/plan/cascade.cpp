#include "plan/cascade.hpp"

#include "plan/tuning.hpp"
#include "presolve/lines.hpp"
#include "presolve/overlaps.hpp"
#include "sources/expressions/ranges.hpp"

namespace warmlap {
namespace {

Vector<Index> taking_part(const char* marks, const Vector<Index>& loads) {
  Vector<Index> lines(loads.size());
  std::size_t count = 0;
  for (Index k = 0; k < Index(loads.size()); ++k)
    lines[count] = k, count += loads[k] == 0 && (!marks || marks[k]);
  lines.resize(count);
  return lines;
}

Problem narrowed(Problem problem, const Lines& lines, Overlaps& overlaps, Interrupt& interrupt) {
  const auto for_each_line = [&](auto& sides) {
    if (sides.rows.size() == 1) sides.rows.assign(problem.rows(), +sides.rows[0]);
    if (sides.cols.size() == 1) sides.cols.assign(problem.cols(), +sides.cols[0]);
  };
  for_each_line(problem.capacities), for_each_line(problem.minimums),
      for_each_line(problem.amounts);
  if (!lines.rows.empty() && !lines.cols.empty() && !problem.has_minimums_or_amounts() &&
      problem.costs.entries() <= kLargestFrameOfBoxes && has_boxes(problem.costs)) {
    Problem measured = problem;
    measured.costs = as_a_measured_expression(problem.costs, interrupt);
    if (std::optional<Problem> sparse = overlaps.narrow(measured, lines, interrupt))
      return std::move(*sparse);
  }
  const bool is_whole =
      Index(lines.rows.size()) == problem.rows() && Index(lines.cols.size()) == problem.cols();
  return is_whole ? std::move(problem) : select_lines(problem, lines, interrupt);
}

void renumber(Outcome& outcome, const Lines& lines, Loads& loads) {
  const auto rename = [](Vector<Index>& members, const Vector<Index>& names) {
    for (Index& each : members) each = names[each];
  };
  rename(outcome.violator.rows, lines.rows), rename(outcome.violator.cols, lines.cols);
  if (outcome.status != Status::kOptimal) return;
  Solution& solution = outcome.solution;
  for (Pair& pair : solution.pairs)
    ++loads.rows[pair.row = lines.rows[pair.row]], ++loads.cols[pair.col = lines.cols[pair.col]];
  constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();
  solution.u = scatter(solution.u, lines.rows, Index(loads.rows.size()), kUnknown);
  solution.v = scatter(solution.v, lines.cols, Index(loads.cols.size()), kUnknown);
  if (solution.bottleneck) rename(solution.bottleneck->shut_in, lines.rows);
  outcome.loads = loads;
}

}  // namespace

Vector<Outcome> solve_in_stages(Vector<Stage> stages, const Settings& settings,
                                Interrupt& interrupt) {
  Loads loads = Loads::of({}, stages[0].problem.rows(), stages[0].problem.cols());
  Overlaps overlaps;
  Vector<Outcome> outcomes;
  outcomes.reserve(stages.size());
  for (Stage& stage : stages) {
    const Lines lines{taking_part(stage.rows, loads.rows), taking_part(stage.cols, loads.cols)};
    outcomes.push_back(
        solve(narrowed(std::move(stage.problem), lines, overlaps, interrupt), settings, interrupt));
    renumber(outcomes.back(), lines, loads);
    if (outcomes.back().status != Status::kOptimal) break;
  }
  return outcomes;
}

}  // namespace warmlap
