// The steps for expressions.
#include "plan/access.hpp"
#include "plan/shape.hpp"
#include "plan/steps.hpp"
#include "presolve/blocks.hpp"
#include "presolve/gather.hpp"
#include "presolve/lines.hpp"
#include "presolve/overlaps.hpp"
#include "presolve/simplify.hpp"
#include "presolve/spurs.hpp"
#include "sources/roads.hpp"

namespace warmlap {
namespace {

double few_pairs(const Problem& problem) {
  return kGatheredPerLine * std::max(problem.rows(), problem.cols());
}

// Estimating it takes searches, so it is done once.
double pairs_on_roads(Job& job) {
  const Problem& problem = job.problem;
  if (!job.allowed_pairs) {
    job.allowed_pairs = estimate_pairs_within(
        problem, job.context, problem.costs.expression()->access.is_by_columns, few_pairs(problem));
  }
  return *job.allowed_pairs;
}

bool has_few_pairs_on_roads(Job& job) { return pairs_on_roads(job) <= few_pairs(job.problem); }

}  // namespace

bool is_a_frame_of_boxes(Job& job) {
  const Costs& costs = job.problem.costs;
  return costs.expression() && costs.entries() <= kLargestFrameOfBoxes && has_boxes(costs) &&
         job.context.allows("overlaps");
}

std::optional<Solution> keep_the_overlaps(Job& job) {
  const Lines all{counting_to(job.problem.rows()), counting_to(job.problem.cols())};
  const std::optional<Problem> sparse = Overlaps().narrow(job.problem, all, job.context.interrupt);
  if (!sparse) return {};
  job.context.stats.steps.push_back("overlaps");
  return job.anew()(*sparse);
}

bool is_a_large_expression(Job& job) {
  return job.problem.costs.expression() && !is_small(job.problem, job.method());
}

std::optional<Solution> plan_the_expression(Job& job) {
  Problem problem = simplified(job.problem);
  if (!problem.costs.expression()) return job.anew()(problem);
  Expression planned = *problem.costs.expression();
  planned.access = choose_the_access(problem, job.context);
  problem.costs = with_expression(problem.costs, std::move(planned));
  return job.onward()(problem);
}

// Each block on roads would pay for the whole map, and small ones are sooner listed.
bool falls_into_blocks(Job& job) {
  const Problem& problem = job.problem;
  if (!is_a_large_expression(job) || problem.bottleneck) return false;
  job.blocks = find_blocks(problem, job.context.interrupt);
  const std::size_t lines = std::max(problem.rows(), problem.cols()), count = job.blocks.size();
  if (count == 0) return false;
  if (has_routes(problem.costs)) return count <= kMostBlocksOnRoads && !has_few_pairs_on_roads(job);
  return job.method() != Method::kAuto || lines >= kFewestLinesInABlock * count;
}

std::optional<Solution> solve_in_blocks(Job& job) {
  const auto solve = [&](const Problem& problem) {
    return solve_each_block(problem, job.context, job.blocks, job.anew());
  };
  if (!job.problem.must_fill() || !job.problem.fills_columns()) return solve(job.problem);
  for (Lines& lines : job.blocks) lines.rows.swap(lines.cols);
  return solve_transposed(job.problem, job.context, solve);
}

bool is_a_flow_with_spurs(Job& job) {
  const Problem& problem = job.problem;
  return has_a_term_of_routes(job) && !problem.bottleneck &&
         problem.capacities.has_a_side_of_singles() &&
         (job.method() != Method::kAuto ||
          std::min(problem.rows(), problem.cols()) > kSearchesPerGuessedFlow) &&
         is_routes_with_offsets(problem) &&
         (job.method() != Method::kAuto || !has_few_pairs_on_roads(job));
}

std::optional<Solution> solve_as_a_flow_with_spurs(Job& job) {
  return solve_with_spurs(job.problem, job.context);
}

bool has_a_term_of_routes(Job& job) {
  return job.problem.costs.expression() && has_routes(job.problem.costs);
}

bool ranks_routes(Job& job) { return job.problem.k_best > 1 && has_a_term_of_routes(job); }

// No later step searches roads for an expression, so this one needs no leave to take the room.
std::optional<Solution> store_the_routes(Job& job) {
  const Problem& problem = job.problem;
  // Only a matrix can be searched from the columns and still give a bottleneck its true cost.
  const bool is_dense =
      (problem.bottleneck && problem.rows() > kRowsWorthTurning * double(problem.cols()) &&
       has_routes_that_round(problem.costs) &&
       MemoryBudget::has_room_to_copy(problem.costs.entries() * sizeof(double))) ||
      pairs_on_roads(job) > kMostSparseShare * problem.costs.entries();
  job.context.stats.steps.push_back(is_dense ? "matrix" : "gather");
  return job.anew()(is_dense ? gather_matrix(problem, job.context)
                             : *gather_pairs(problem, job.context, kInfinity));
}

// The reductions for large numbers all read stored costs.
bool may_be_stored_after_all(Job& job) {
  return job.problem.costs.expression() && job.method() == Method::kAuto &&
         MemoryBudget::has_room_to_copy(job.problem.costs.entries() * sizeof(double));
}

}  // namespace warmlap
