#include "plan/guesses.hpp"

#include "core/stopwatch.hpp"
#include "exact/capacities/allocate.hpp"
#include "exact/monge.hpp"
#include "plan/list_state.hpp"
#include "plan/shape.hpp"
#include "presolve/slots.hpp"
#include "prices/capacity_auction.hpp"
#include "prices/multiscale.hpp"
#include "prices/order.hpp"
#include "prices/rivals.hpp"
#include "prices/row_sample.hpp"
#include "prices/rubbish.hpp"
#include "prices/seed.hpp"

namespace warmlap {
namespace {

std::optional<Start> if_any(Start start) {
  if (!start.guess) return {};
  return start;
}

double cold_rivals(const Task& task, Look look, double enough) {
  return count_rivals(task, Vector<double>(task.source.cols), look, enough);
}

bool is_large_and_crowded(Job& job) {
  const Task& task = job.task();
  if (!goes_by_lists(job.problem) || task.source.rows < kFewestLandmarkRows || task.has_limit() ||
      !task.source.full() || task.source.is_searchable() || !job.context.allows("landmarks"))
    return false;
  if (!job.is_crowded) {
    job.is_crowded = count_rivals(job.sample()) > kCrowdedSample &&
                     share_of_tied_swaps(job.sample()) < kMostTiedSwaps &&
                     cold_rivals(task, Look::kQuick, kCrowded) > kCrowded;
  }
  return *job.is_crowded;
}

bool takes_one_read_cold(Job& job) {
  const Costs& costs = job.problem.costs;
  return costs.entries() >= kMostlyReading && !costs.sparse() &&
         !job.task().source.is_searchable() && looks_like_noise(job.sample()) &&
         !is_large_and_crowded(job);
}

bool landmarks_beat(const Vector<double>& price, Job& job) {
  if (job.problem.seed.is_from_landmarks || !is_large_and_crowded(job)) return false;
  const double rivals = count_rivals(job.task(), price, Look::kClose, kInfinity);
  if (rivals <= kEasyRivals || job.landmarks().price.empty()) return false;
  if (job.landmarks().errors_from(price) > kMostErrors) return true;
  const double to_beat = rivals / kMostRivalsRatio;
  return to_beat > kEasyRivals &&
         count_rivals(job.task(), job.landmarks().price, Look::kClose, to_beat) < to_beat;
}

bool wants_rubbish(Job& job) { return job.method() == Method::kRubbish; }

std::optional<Start> guess_rubbish(Job& job) {
  Rubbish rubbish(job.task());
  return Start{rubbish.coin() ? rubbish.guess() : Guess{}};
}

bool wants_no_guess(Job& job) { return job.method() == Method::kNoGuesses; }

std::optional<Start> guess_nothing(Job&) { return Start{}; }

bool looks_like_a_line(Job& job) {
  const Problem& problem = job.problem;
  if (problem.has_limit() || !job.task().source.full()) return false;
  if (problem.has_capacities() && (has_many_rows(job.task()) || !has_few_slots(problem) ||
                                   problem.pairs_due() < kFewestForAnAuction))
    return false;
  return lies_along_a_line(job.sample());
}

std::optional<Start> guess_along_the_line(Job& job) {
  Stopwatch watch(job.context.stats.seed_seconds);
  const Capacities capacities = job.problem.usable_capacities();
  const Lines slots = slots_of(order_along_the_line(job.task(), job.sample()), capacities);
  Solution in_order = match_in_order(job.task(), slots);
  if (goes_by_lists(job.problem)) return Start{{std::move(in_order.v), std::move(in_order.pairs)}};
  Seed seed{std::move(in_order.u), std::move(in_order.v)};
  seed.pairs = std::move(in_order.pairs);
  return if_any({guess_with_capacities(job.task(), capacities, seed)});
}

bool has_a_seed(Job& job) {
  if (!job.problem.seed || job.has_spent_its_seed) return false;
  return !(goes_by_lists(job.problem) && needs_the_min_trick(job.task(), job.problem.seed) &&
           takes_one_read_cold(job));
}

bool has_a_seed_from_a_device(Job& job) {
  return job.problem.seed.accuracy > 0 && goes_by_lists(job.problem) && has_a_seed(job);
}

// The device has seen its prices settle, which says more than the gate's sample could.
std::optional<Start> take_the_seed_from_the_device(Job& job) {
  const Seed& seed = job.problem.seed;
  Start start{{device_prices(job.task(), seed)}, true, seed.accuracy};
  if (!seed.is_scan_transposed && job.problem.costs.points())
    start.guess.first_scan = seed.first_scan.get();
  return if_any(std::move(start));
}

std::optional<Start> judge_the_seed(Job& job) {
  const Problem& problem = job.problem;
  if (!goes_by_lists(problem))
    return if_any(
        {guess_with_capacities(job.task(), problem.usable_capacities(), problem.seed), true});
  Vector<double> price = starting_prices(job.task(), problem.seed);
  if (price.empty()) return {};
  if (!landmarks_beat(price, job)) return Start{{std::move(price)}, true};
  job.context.stats.fallback = Fallback::kLowObjective;
  return {};
}

std::optional<Start> guess_from_landmarks(Job& job) { return if_any({{job.landmarks().price}}); }

bool is_crowded_in_space(Job& job) {
  const Task& task = job.task();
  if (!goes_by_lists(job.problem) || !suits_coarse_copies(task, job.method())) return false;
  const double enough = has_room(task) ? kManyRivalsWithRoom : kManyRivals;
  return cold_rivals(task, Look::kClose, enough) > enough;
}

std::optional<Start> guess_from_coarse_copies(Job& job) {
  return start_from_coarse_copies(job.task(), job.method());
}

bool suits_a_sample(Job& job) { return !goes_by_lists(job.problem) && has_many_rows(job.task()); }

Guess solve_a_sample(const Task& task, const Capacities& capacities, bool is_in_order) {
  const RowSample sample(task, capacities, is_in_order);
  if (has_many_rows(sample.task)) {
    const Guess guess = solve_a_sample(sample.task, sample.capacities, true);
    return allocate_roughly(sample.task, sample.capacities, guess, 0);
  }
  const Guess guess = refine_by_auction(sample.task, sample.capacities, {});
  return allocate_roughly(sample.task, sample.capacities, guess, kSpareCandidates);
}

std::optional<Start> guess_from_a_sample(Job& job) {
  return if_any({solve_a_sample(job.task(), job.problem.usable_capacities(), false)});
}

constexpr Step<Start> kGuesses[] = {
    // These two are for the tests, which show that no answer rests on a guess.
    {"rubbish", wants_rubbish, guess_rubbish},
    {nullptr, wants_no_guess, guess_nothing},

    {"line", looks_like_a_line, guess_along_the_line},
    {"device", has_a_seed_from_a_device, take_the_seed_from_the_device},
    {"seed", has_a_seed, judge_the_seed},
    {"landmarks", is_large_and_crowded, guess_from_landmarks},
    {"multiscale", is_crowded_in_space, guess_from_coarse_copies},
    {"sample", suits_a_sample, guess_from_a_sample},
};

}  // namespace

Start first_guess(Job& job) {
  for (const Step<Start>& step : kGuesses) {
    if (!step.is_due(job)) continue;
    if (std::optional<Start> start = step.run(job)) return std::move(*start);
  }
  return {};
}

bool looks_easy_without_its_seed(Job& job) {
  const RowSource& source = job.task().source;
  // Rows of vectors come in whole runs, so a sample of them would cost as much as a scan.
  if (source.is_searchable() && !source.has_a_tree()) return false;
  if (!job.problem.seed || job.problem.seed.accuracy > 0) return false;
  return cold_rivals(job.task(), Look::kClose, kEasyRivals) <= kEasyRivals;
}

bool has_many_rows(const Task& task) {
  return task.source.rows >= kManyRows * std::max<Count>(task.source.cols, 4);
}

bool has_room(const Task& task) {
  return task.has_limit() || task.source.rows < (1 - kRoom) * task.source.cols;
}

bool is_worth_a_copy(const Task& task, Method method) {
  return task.source.rows >=
         (method == Method::kAuto ? kFewestRowsForACopy : kFewestRowsForACopyInTests);
}

bool suits_coarse_copies(const Task& task, Method method) {
  return task.source.has_a_tree() && !is_between_boxes(task.source.tree_points()->metric) &&
         is_worth_a_copy(task, method);
}

Start start_from_coarse_copies(const Task& task, Method method) {
  const CoarseCopy coarse(task);
  task.interrupt.poll(task.source.rows);
  Start start = is_worth_a_copy(coarse.task, method) ? start_from_coarse_copies(coarse.task, method)
                                                     : Start{};
  Matching matching(coarse.task.source.rows, coarse.task.source.cols);
  ListState copy(coarse.task, matching);
  copy.finish.scan(std::move(start.guess.price)), copy.finish.keep_tight_pairs();
  Auction auction(copy.market);
  scale_from_a_copy(auction, start.coarse_gap.value_or(0), true);
  return {{coarse.fine_prices(copy.lists, matching)}, false, 0, auction.scales.gap};
}

Guess refine_by_auction(const Task& task, const Capacities& capacities, Guess guess) {
  if (capacities.most_pairs() < kFewestForAnAuction) return guess;
  CapacityAuction auction(task, capacities, guess.price);
  if (auction.scales.gap == 0) return guess;
  guess ? void(scale_from_a_guess(auction)) : scale_from_cold(auction);
  const bool has_ties = auction.has_many_ties();
  for (int round = 0; has_ties && !auction.tighten() && round < kMostRefinements; ++round)
    scale_further(auction);
  return auction.guess(has_ties);
}

}  // namespace warmlap
