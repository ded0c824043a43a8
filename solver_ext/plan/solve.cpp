#include "plan/solve.hpp"

#include "core/total.hpp"
#include "exact/check.hpp"
#include "exact/hall.hpp"
#include "plan/job.hpp"
#include "plan/maps.hpp"
#include "plan/need.hpp"
#include "presolve/normal_form.hpp"

namespace warmlap {
namespace {

const MapCosts& the_routes_of(const Costs& costs) {
  if (costs.map()) return *costs.map();
  const Vector<Node>& nodes = costs.expression()->nodes;
  return *std::find_if(nodes.begin(), nodes.end(), [](const Node& node) {
            return node.costs.map();
          })->costs.map();
}

}  // namespace

Outcome solve(Problem problem, const Settings& settings, Interrupt& interrupt) {
  MemoryBudget memory(settings.memory);
  const MemoryBudget::Scope scope(&memory);
  Outcome outcome;
  const Context context{settings, interrupt, outcome.stats};
  Solution& solution = outcome.solution;
  try {
    const Costs given = problem.wants_paths ? problem.costs : Costs{};
    spell_out_the_loads(problem);
    leave_the_maps(problem, context);
    normalise(problem, context);
    refuse_a_line_with_too_much_capacity(problem, context);
    if (bytes_of_the_pairs(problem) > settings.memory.most) throw OutOfMemory{};
    refuse_minimums_with_no_partners(problem);
    Job job(problem, context, {});
    solution = follow_the_plan(job);
    tidy_pairs(problem, solution);
    outcome.loads = check(problem, solution);
    if (problem.sign < 0) negate(solution);
    outcome.total = total_of(solution.pairs, solution.amounts);
    if (problem.wants_paths)
      outcome.paths = paths_of(the_routes_of(given), solution.pairs, interrupt);
  } catch (const InvalidCost&) {
    outcome.status = Status::kInvalidCost;
  } catch (HallViolator& violator) {
    outcome.status = Status::kInfeasible, outcome.violator = std::move(violator);
  }
  outcome.stats.work = interrupt.work(), outcome.stats.peak_bytes = memory.peak();
  return outcome;
}

}  // namespace warmlap
