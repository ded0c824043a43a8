#include "plan/in_doubles.hpp"

#include <utility>

#include "core/stopwatch.hpp"
#include "exact/line.hpp"
#include "exact/plain.hpp"
#include "exact/rounding.hpp"
#include "exact/wide.hpp"
#include "plan/by_lists.hpp"
#include "plan/paths.hpp"
#include "prices/order.hpp"
#include "prices/seed.hpp"

namespace warmlap {
namespace {

// Up to this many entries, reading whole rows from the cache beats keeping lists.
constexpr std::int64_t kLargestPlainProblem = 176 * 176;

// method(matching) fills it in, and returns each row's lowest cost. If doubles cannot be trusted
// with the answer, what they reached is left in the job.
template <class Method>
Outcome try_in_doubles(Job& job, Method method) {
  const Task& task = job.task;
  Matching matching(task.source.rows, task.source.cols);
  std::vector<double> row_minima;
  try {
    row_minima = method(matching);
    if (fall_dwarfs_the_duals(matching)) polish_by_lists(job, matching);
    const bool is_peeled = job.peeled_scale < kInfinity;
    const Suspicion suspicion = is_peeled ? Suspicion::kAnySwampedCost : Suspicion::kOrdinary;
    if (!rounding_may_have_decided(matching, row_minima, suspicion)) {
      job.answer = answer_of(std::move(matching), task.limit);
      return Outcome::kSolved;
    }
    job.is_rounded_in_full = true;
  } catch (const Overflow&) {
  } catch (const Infeasible& blocked) {
    if (!job.partial && is_blocked(task, blocked)) throw;
  }
  job.rounded = std::move(matching);
  job.row_minima = std::move(row_minima);
  job.known_bands.reset();
  return Outcome::kGoOn;
}

}  // namespace

bool is_small(Job& job) {
  const RowSource& source = job.task.source;
  if (job.has_a_far_limit) return false;
  if (job.method != Method::kAuto) return job.method == Method::kPlain;
  return std::int64_t{source.rows} * source.cols <= kLargestPlainProblem;
}

Outcome solve_small(Job& job) {
  return try_in_doubles(job, [&](Matching& matching) {
    std::optional<Stopwatch> watch(std::in_place, job.task.stats.scan_seconds);
    PlainRows rows(job.task, matching);
    watch.reset();
    std::vector<double> price;
    if (job.seed && matching.matched_share() < kEasyShare) {
      job.task.stats.steps.push_back("seed");
      price = starting_prices(job.task, job.seed);
    }
    watch.emplace(job.task.stats.augment_seconds);
    solve_plain(job.task, rows, std::move(price), matching);
    return std::move(rows.minima);
  });
}

bool is_points_on_a_line(Job& job) {
  const std::optional<MetricCosts> points = job.task.source.points();
  if (!points || job.task.source.sign < 0 || job.task.has_exit()) return false;
  if (points->dimensions == 1) return true;
  // Squares have few ties, so the `line` step is as quick for them.
  const bool has_ties =
      points->metric == Metric::kEuclidean || points->metric == Metric::kCityblock;
  return has_ties && job.task.source.has_a_tree() && lies_along_a_line(job.sample());
}

Outcome solve_by_sorting(Job& job) {
  Stopwatch watch(job.task.stats.augment_seconds);
  Matching matching(job.task.source.rows, job.task.source.cols);
  if (!match_points_on_a_line(job.task, matching)) return Outcome::kGoOn;
  job.answer = answer_of(std::move(matching), kInfinity);
  return Outcome::kSolved;
}

bool is_untried(Job& job) { return !job.rounded; }

Outcome solve_large(Job& job) {
  return try_in_doubles(job, [&](Matching& matching) { return solve_by_lists(job, matching); });
}

Outcome solve_exactly(Job& job) {
  Stopwatch watch(job.task.stats.augment_seconds);
  job.answer = solve_in_wide_integers(job.task, *job.rounded);
  return Outcome::kSolved;
}

}  // namespace warmlap
