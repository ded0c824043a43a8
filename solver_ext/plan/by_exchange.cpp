// The solve with capacities.
#include "exact/capacities/allocate.hpp"
#include "exact/hall.hpp"
#include "plan/guesses.hpp"
#include "plan/steps.hpp"
#include "plan/tuning.hpp"

namespace warmlap {

bool is_untried(Job& job) { return !job.attempt; }

std::optional<Solution> solve_by_exchange(Job& job) {
  const Task& task = job.task();
  const Capacities capacities = job.problem.usable_capacities();
  Guess guess = first_guess(job).guess;
  if (job.may_guess() && !has_many_rows(task) && guess.pairs.empty() &&
      job.context.takes("auction"))
    guess = refine_by_auction(task, capacities, std::move(guess));
  std::optional<Solution> solution = job.take(allocate_in_doubles(
      task, capacities, guess, has_many_rows(task) ? 0 : kSpareCandidates, job.suspicion()));
  if (solution) require_filled(job.problem, job.context, solution->pairs);
  return solution;
}

}  // namespace warmlap
