// What is tried on a problem, and in what order. Each step has a test that chooses it. A step that
// makes a smaller or tamer problem sends that down the same list.
#include "plan/in_doubles.hpp"
#include "plan/reductions.hpp"
#include "plan/step.hpp"

namespace warmlap {
namespace {

constexpr Step<Job> kPlan[] = {
    // Small problems have no time to be looked at first.
    {"plain", is_small, solve_small},

    {"sort", is_points_on_a_line, solve_by_sorting},
    {"padding", is_padded, solve_without_padding},
    {"split", wants_most_pairs, solve_in_two_parts},
    {"ceiling", has_a_ceiling, solve_under_the_ceiling},
    {"tame", has_two_bands, solve_tamed},

    // This has a plan of its own, in by_lists.cpp.
    {"lists", is_untried, solve_large},

    // It proved infeasible, or rounding may have decided. The pairs now show what a sample missed.
    {"split", wants_most_pairs, solve_in_two_parts},
    {"ceiling", has_a_ceiling, solve_under_the_ceiling},
    {"tame", has_two_bands, solve_tamed},

    {"peel", can_be_peeled, solve_without_the_largest},
    {"wide", always, solve_exactly},
};

}  // namespace

Answer solve(Job& job) {
  follow(kPlan, job, job.task.stats);
  return std::move(job.answer);
}

}  // namespace warmlap
