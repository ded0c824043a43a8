#include "plan/reductions.hpp"

#include <algorithm>

#include "exact/ceiling.hpp"
#include "exact/peel.hpp"
#include "exact/split.hpp"
#include "exact/tame.hpp"

namespace warmlap {
namespace {

// A ceiling that is not far must be the cost of this share of the pairs.
constexpr double kCommon = 0.5;
// Two bands are worth taming when the gap between them is this many times their widths.
constexpr double kWideGap = 1024;
// The tamed gap starts at this many times the narrowest, and grows by this factor, this often.
constexpr double kFirstGap = 2;
constexpr double kGapGrowth = 16;
constexpr int kGaps = 3;
// Each level of stand-ins may fail and cost a solve, so only this many are dealt with.
constexpr int kMostStandIns = 3;
// What is left by a peeling is peeled again only if its scale has shrunk by this factor.
constexpr double kLeastShrinking = 1 << 20;

bool may_reduce(const Job& job) { return job.stand_ins_above < kMostStandIns; }

Outcome take(std::optional<Answer> answer, Job& job) {
  if (answer) job.answer = std::move(*answer);
  return solved_if(answer.has_value());
}

// The caller sets up what differs, and solves it.
Job derived(const Job& job, const Task& task, const Seed& seed) {
  Job part(task, seed, job.method);
  part.avoidable = job.avoidable;
  part.stand_ins_above = job.stand_ins_above;
  part.peeled_scale = job.peeled_scale;
  return part;
}

Seed seed_for(const Seed& whole, const Block& block, bool turned) {
  Seed seed{{}, {}, whole.min_density, whole.is_from_landmarks, whole.accuracy};
  for (std::size_t k = 0; k < block.rows.size() && !whole.u.empty(); ++k) {
    seed.u.push_back(whole.u[block.rows[k]]);
  }
  for (std::size_t k = 0; k < block.cols.size() && !whole.v.empty(); ++k) {
    seed.v.push_back(whole.v[block.cols[k]]);
  }
  if (turned) seed.u.swap(seed.v);
  return seed;
}

Answer solve_block(const Job& job, Graph& graph, const Block& block, bool turned) {
  if (block.rows.empty() || block.cols.empty()) return {};
  const std::unique_ptr<RowSource> source = open_block(graph, block, turned);
  const Seed seed = seed_for(job.seed, block, turned);
  Job part = derived(job, job.task.on(source ? *source : job.task.source), seed);
  part.avoidable = std::min(job.avoidable, job.task.limit);
  return solve(part);
}

}  // namespace

bool is_padded(Job& job) { return !job.task.has_exit() && job.padding.emplace(job.task); }

Outcome solve_without_padding(Job& job) {
  const std::unique_ptr<RowSource> source = job.padding->open_rest();
  Seed seed = job.seed;
  if (job.padding->is_turned()) seed.u.swap(seed.v);
  if (!seed.u.empty()) seed.u.resize(source->rows);
  Job rest = derived(job, job.task.on(*source), seed);
  try {
    job.answer = solve(rest);
  } catch (const Infeasible&) {
    return Outcome::kGoOn;
  }
  job.padding->put_back(job.answer);
  return Outcome::kSolved;
}

// Points have no forbidden pairs, and their graph could be as large as a matrix.
bool wants_most_pairs(Job& job) {
  const Task& task = job.task;
  if (job.has_tried_split || task.source.points()) return false;
  if (!task.has_exit()) {
    return job.partial && (job.rounded || !task.source.full() || job.bands().has_forbidden);
  }
  if (job.has_a_far_limit) return true;
  const Bands& bands = job.bands();
  return bands.lowest > bands.highest || is_far(task.limit, bands.lowest, bands.highest);
}

Outcome solve_in_two_parts(Job& job) {
  job.has_tried_split = true;
  Graph graph(job.task, job.task.limit);
  const Parts parts(graph);
  const Answer crowded = solve_block(job, graph, parts.crowded, true);
  const Answer roomy = solve_block(job, graph, parts.roomy, false);
  return take(join(job.task, parts, crowded, roomy), job);
}

bool has_a_ceiling(Job& job) {
  const RowSource& source = job.task.source;
  if (job.has_tried_ceiling || !may_reduce(job) || !source.full()) return false;
  // Of computed costs only boxes have one, and a limit is most often below it.
  const std::optional<MetricCosts> points = source.points();
  if (points && (points->metric != Metric::kBoxes || job.task.has_exit())) return false;
  const Bands& bands = job.bands();
  return bands.share_at_highest >= kCommon || bands.has_a_far_ceiling();
}

Outcome solve_under_the_ceiling(Job& job) {
  job.has_tried_ceiling = true;
  const double ceiling = job.bands().highest;
  Job limited = derived(job, job.task.on(job.task.source, ceiling), job.seed);
  limited.known_sample = job.known_sample;
  limited.first_scan = job.first_scan;
  limited.has_a_far_limit = is_far(ceiling, job.bands().lowest, job.bands().second_highest);
  ++limited.stand_ins_above;
  job.answer = solve(limited);
  return solved_if(pair_leftovers(job.task, ceiling, job.answer));
}

bool has_two_bands(Job& job) {
  if (job.has_tried_taming || !may_reduce(job)) return false;
  if (job.task.has_exit() || job.task.source.points()) return false;
  return job.bands().gap > kWideGap * job.bands().widths;
}

Outcome solve_tamed(Job& job) {
  job.has_tried_taming = true;
  Taming taming(job.task, job.bands().middle);
  double gap = kFirstGap * taming.narrowest_gap();
  for (int attempt = 0; attempt < kGaps && gap < taming.true_gap(); ++attempt, gap *= kGapGrowth) {
    const std::unique_ptr<RowSource> source = taming.open(gap);
    const Seed cold;
    Job tamed = derived(job, job.task.on(*source), cold);
    tamed.stand_ins_above = kMostStandIns;
    try {
      job.answer = solve(tamed);
    } catch (const Infeasible&) {
      if (!job.partial) throw;
      break;
    }
    if (taming.widen(gap, job.answer)) return Outcome::kSolved;
  }
  return Outcome::kGoOn;
}

bool can_be_peeled(Job& job) { return job.is_rounded_in_full; }

Outcome solve_without_the_largest(Job& job) {
  Peeling peeling(job.task, *job.rounded);
  if (!peeling || peeling.scale() > job.peeled_scale / kLeastShrinking) return Outcome::kGoOn;
  Answer rest;
  if (const std::unique_ptr<RowSource> source = peeling.open_rest()) {
    const Seed cold;
    Job part = derived(job, job.task.on(*source, job.task.limit), cold);
    part.stand_ins_above = kMostStandIns;
    part.peeled_scale = peeling.scale();
    rest = solve(part);
  }
  return take(peeling.join(rest), job);
}

}  // namespace warmlap
