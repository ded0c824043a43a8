#include "plan/solve.hpp"

#include "core/total.hpp"
#include "exact/check.hpp"
#include "exact/hall.hpp"
#include "plan/job.hpp"
#include "plan/need.hpp"
#include "presolve/normal_form.hpp"

namespace warmlap {

Outcome solve(Problem problem, const Settings& settings, Interrupt& interrupt) {
  MemoryBudget memory(settings.memory);
  const MemoryBudget::Scope scope(&memory);
  Outcome outcome;
  const Context context{settings, interrupt, outcome.stats};
  Solution& solution = outcome.solution;
  try {
    normalise(problem, context);
    refuse_a_line_with_too_much_capacity(problem, context);
    if (bytes_of_the_pairs(problem) > settings.memory.most) throw OutOfMemory{};
    Job job(problem, context, {});
    solution = follow_the_plan(job);
    tidy_pairs(problem, solution.pairs);
    outcome.loads = check(problem, solution);
    if (problem.sign < 0) negate(solution);
    outcome.total = total_of(solution.pairs);
  } catch (const InvalidCost&) {
    outcome.status = Status::kInvalidCost;
  } catch (HallViolator& violator) {
    outcome.status = Status::kInfeasible, outcome.violator = std::move(violator);
  }
  outcome.stats.work = interrupt.work(), outcome.stats.peak_bytes = memory.peak();
  return outcome;
}

}  // namespace warmlap
