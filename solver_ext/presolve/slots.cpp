#include "presolve/slots.hpp"

#include "presolve/lines.hpp"

namespace warmlap {
namespace {

Vector<Index> repeat(const Vector<Index>& lines, const Vector<Count>& capacities) {
  Vector<Index> slots;
  slots.reserve(Capacities::total(capacities));
  for (const Index line : lines) slots.insert(slots.end(), capacities[line], line);
  return slots;
}

void drop_repeats(Vector<Index>& lines) {
  std::sort(lines.begin(), lines.end());
  lines.erase(std::unique(lines.begin(), lines.end()), lines.end());
}

}  // namespace

Lines slots_of(const Lines& lines, const Capacities& capacities) {
  return {repeat(lines.rows, capacities.rows), repeat(lines.cols, capacities.cols)};
}

Solution solve_by_slots(const Problem& problem, const Context& context, const Solver& solve) try {
  const Lines slots = slots_of({counting_to(problem.rows()), counting_to(problem.cols())},
                               problem.usable_capacities());
  Problem one_to_one = select_lines(problem, slots, context.interrupt);
  one_to_one.capacities = {};
  Solution solution = solve_selection(one_to_one, slots, solve);
  // The duals of lines with no capacity need only be low enough, and not the highest.
  solution.put_top_at_zero();
  const double highest = highest_of(solution.u);
  solution.u = scatter(solution.u, slots.rows, problem.rows(), std::min(highest, 0.0));
  solution.v = scatter(solution.v, slots.cols, problem.cols(), std::min(-highest, 0.0));
  return solution;
} catch (HallViolator& violator) {
  drop_repeats(violator.rows), drop_repeats(violator.cols);
  throw;
}

}  // namespace warmlap
