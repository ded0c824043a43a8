// The plan for rows and columns that may have several partners.
#include "plan/with_capacities.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/stopwatch.hpp"
#include "exact/capacities/allocate.hpp"
#include "exact/ceiling.hpp"
#include "plan/seats_in_line.hpp"
#include "plan/step.hpp"
#include "prices/capacity_auction.hpp"
#include "prices/favourites.hpp"
#include "prices/order.hpp"
#include "prices/rubbish.hpp"
#include "prices/sample.hpp"
#include "prices/seed.hpp"
#include "sources/cutoff.hpp"
#include "sources/derived.hpp"

namespace warmlap {
namespace {

// With this many rows for each column, a sample of them tells the prices well.
constexpr Index kManyRows = 16;
// The sample has one row in this many.
constexpr Index kSampleStep = 4;
// With fewer, each row lists this many columns beyond its seats when it is first read.
constexpr Index kSpare = 7;

// With fewer pairs than this, no guess pays.
constexpr Count kFewestForAnAuction = 64;
// The auction's first epsilon is this many gaps, and if that overruns, this many spreads.
constexpr double kFineStart = 0.5;
constexpr double kCoarseStart = 0.1;
// Its last is this many gaps, over the pairs of a column. It goes lower while a phase changes the
// mean cost of a pair by more than this many epsilons.
constexpr double kLastEpsilon = 0.05;
constexpr double kSettled = 0.05;
// If this share of the rows is tied then, it goes on until they can be levelled.
constexpr double kManyTiedRows = 0.1;
// Neither takes it further below its last than by this factor.
constexpr double kFinest = 1e-4;
constexpr double kScaling = 5;
constexpr int kMostPhases = 24;
// In bids for each pair.
constexpr double kTrialBudget = 6;
constexpr double kPhaseBudget = 60;
constexpr double kBudgetGrowth = 3;
// Past this, the auction does not suit the costs, as when they span many decades.
constexpr double kMostBudget = 1000;
// The auction's own limit lies above the costs by this many times a row's widest range.
constexpr double kAuctionLimit = 32;

// Each is another solve from the last one's duals, and wins back about fifty bits.
constexpr int kMostPolishes = 2;

struct CapacitySolve {
  const Task& task;
  const Capacities& capacities;
  const Seed& seed;
  const Method method;
  bool is_a_sample = false;
  std::optional<double> ceiling = {};  // Once one has been tried.
  Outlook outlook = {};
  Attempt attempt = {};
  int polishes = 0;
  std::optional<Sample> known_sample = {};

  const Sample& sample() { return known_sample ? *known_sample : known_sample.emplace(task); }
};

Attempt follow_the_plan(CapacitySolve solve);

bool guesses(const CapacitySolve& solve) {
  return solve.method != Method::kNoGuesses && solve.method != Method::kRubbish;
}

bool has_many_rows(const CapacitySolve& solve) {
  return solve.task.source.rows >= kManyRows * std::max(solve.task.source.cols, 4);
}

// Duals as an outlook. Those of rows that have room left are at the exit.
Outlook outlook_of(std::vector<double> price, double exit, const Capacities& capacities) {
  double top = -kInfinity;
  for (std::size_t col = 0; col < price.size(); ++col) {
    if (capacities.cols[col] > 0 && std::abs(price[col]) < kLargestSafeNumber)
      top = std::max(top, price[col]);
  }
  if (top == -kInfinity) return {};
  for (double& each : price)
    each = std::abs(each) < kLargestSafeNumber ? std::min(each - top, 0.0) : 0;
  return {std::move(price), exit + top};
}

// From a sample, or else from the pairs of an attempt that doubles could not be trusted with.
bool has_a_ceiling(CapacitySolve& solve) {
  const Task& task = solve.task;
  if (solve.ceiling || solve.is_a_sample || !guesses(solve) || task.source.points() ||
      task.source.has_excerpts())
    return false;
  std::vector<double> costs;
  for (const Pair& pair : solve.attempt.allocation.pairs) costs.insert(costs.end(), 2, pair.cost);
  const Bands bands(costs.empty() ? typical_costs(task, solve.sample()) : costs, task.limit);
  if (bands.has_a_far_ceiling()) solve.ceiling = bands.highest;
  return solve.ceiling.has_value();
}

Outcome solve_under_the_ceiling(CapacitySolve& solve) {
  const Task& task = solve.task;
  const std::unique_ptr<RowSource> source =
      open_within(task, std::nextafter(*solve.ceiling, -kInfinity));
  solve.attempt = follow_the_plan({task.on(*source, *solve.ceiling), solve.capacities, solve.seed,
                                   solve.method, false, solve.ceiling});
  return solved_if(
      pair_leftovers(task, solve.capacities, *solve.ceiling, solve.attempt.allocation.pairs));
}

Outcome start_from(const Seed& seed, CapacitySolve& solve) {
  Stopwatch watch(solve.task.stats.seed_seconds);
  const Capacities& capacities = solve.capacities;
  double exit = kInfinity;
  if (!seed.u.empty() && Capacities::total(capacities.rows) > Capacities::total(capacities.cols)) {
    exit = std::accumulate(seed.u.begin(), seed.u.end(), -kInfinity,
                           [](double a, double b) { return std::fmax(a, b); });
  }
  solve.outlook = outlook_of(seed_prices(solve.task, seed), exit, capacities);
  if (const std::vector<Pair>& pairs = seed.pairs; !pairs.empty()) {
    const Buckets by_row(solve.task.source.rows, Index(pairs.size()),
                         [&](Index k) { return pairs[k].row; });
    solve.outlook.starts.push_back(0);
    for (Index row = 0; row < solve.task.source.rows; ++row) {
      for (const Index k : by_row[row]) solve.outlook.cols.push_back(pairs[k].col);
      solve.outlook.starts.push_back(Index(solve.outlook.cols.size()));
    }
  }
  return Outcome::kGoOn;
}

bool is_worth_a_close_guess(CapacitySolve& solve) {
  return guesses(solve) && !has_many_rows(solve) && solve.outlook.starts.empty() &&
         solve.capacities.most_pairs() >= kFewestForAnAuction;
}

bool looks_like_a_line(CapacitySolve& solve) {
  return is_worth_a_close_guess(solve) && can_line_up_seats(solve.task, solve.capacities) &&
         lies_along_a_line(solve.sample());
}

Outcome guess_along_the_line(CapacitySolve& solve) {
  return start_from(seed_from_seats_in_line(solve.task, solve.capacities, solve.sample()), solve);
}

bool has_a_seed(CapacitySolve& solve) {
  return solve.seed && guesses(solve) && solve.outlook.starts.empty();
}

Outcome take_the_seed(CapacitySolve& solve) { return start_from(solve.seed, solve); }

bool suits_a_sample(CapacitySolve& solve) {
  return guesses(solve) && has_many_rows(solve) && solve.outlook.price.empty();
}

// One row of each few, with as large a share of each column. A sample's rows are in order already.
Outcome guess_from_a_sample(CapacitySolve& solve) {
  const Task& task = solve.task;
  const Capacities& whole = solve.capacities;
  const std::vector<Index> order =
      solve.is_a_sample ? std::vector<Index>() : rows_by_favourite(task);
  std::vector<Index> rows;
  Capacities part;
  for (Index k = kSampleStep / 2; k < task.source.rows; k += kSampleStep) {
    rows.push_back(order.empty() ? k : order[k]);
    part.rows.push_back(whole.rows[rows.back()]);
  }
  const double share =
      double(Capacities::total(part.rows)) / std::max<Count>(Capacities::total(whole.rows), 1);
  double owed = 0.5;
  for (const Count capacity : whole.cols) {
    part.cols.push_back(std::max<Count>(Count(owed += share * capacity), capacity > 0));
    owed -= part.cols.back();
  }
  SomeRows source(task.source, std::move(rows));
  solve.outlook =
      follow_the_plan({task.on(source, task.limit), part, {}, solve.method, true}).outlook;
  return Outcome::kGoOn;
}

// Epsilon falls after each phase that ends, and rises after each that overruns.
Outcome run_auction(CapacitySolve& solve) {
  const Task& task = solve.task;
  const bool is_seeded = !solve.outlook.price.empty();
  CapacityAuction auction(task, solve.capacities, solve.outlook.price);
  const auto [gap, spread, widest, highest] = auction.measures;
  if (!(0 < gap && std::abs(highest) + widest < kLargestSafeNumber)) return Outcome::kGoOn;
  auction.limit = std::min(task.limit, highest + kAuctionLimit * widest);
  const double pairs = solve.capacities.most_pairs(),
               load = std::max(1.0, pairs / task.source.cols);
  const double last = kLastEpsilon * gap / load, coarse = kCoarseStart * spread;
  double epsilon = kFineStart * gap, budget = kTrialBudget, cost = kInfinity;
  bool has_ties = false;
  for (int phase = 0; phase < kMostPhases && budget < kMostBudget && epsilon > 0; ++phase) {
    if (!auction.run_phase(epsilon, budget)) {
      epsilon =
          phase == 0 && !is_seeded ? std::max(coarse, epsilon * kScaling) : epsilon * kScaling;
      // Also on its way down, or it could go up and down until the phases ran out.
      if (epsilon >= coarse || cost < kInfinity) budget *= kBudgetGrowth;
      continue;
    }
    const double before = std::exchange(cost, auction.cost());
    const bool is_finest = epsilon < kFinest * last;
    if (is_finest || (epsilon <= last && std::abs(cost - before) <= kSettled * epsilon * pairs)) {
      has_ties = has_ties || auction.share_of_tied_rows() > kManyTiedRows;
      if (!has_ties || auction.level() || is_finest) break;
    }
    epsilon = epsilon > last ? std::max(epsilon / kScaling, last) : epsilon / kScaling;
    budget = std::max(budget, kPhaseBudget);
  }
  solve.outlook = auction.outlook(has_ties);
  return Outcome::kGoOn;
}

bool wants_rubbish(CapacitySolve& solve) { return solve.method == Method::kRubbish; }

Outcome guess_rubbish(CapacitySolve& solve) {
  solve.outlook = Rubbish(solve.task).outlook();
  return Outcome::kGoOn;
}

Outcome exchange(CapacitySolve& solve) {
  do {
    solve.attempt = allocate_in_doubles(solve.task, solve.capacities, solve.outlook,
                                        has_many_rows(solve) ? 0 : kSpare);
    solve.outlook = solve.attempt.outlook;
  } while (solve.attempt.has_lost_digits && !solve.is_a_sample &&
           ++solve.polishes <= kMostPolishes);
  return solved_if(solve.is_a_sample ||
                   !(solve.attempt.has_lost_digits || solve.attempt.may_be_wrong));
}

Outcome exchange_exactly(CapacitySolve& solve) {
  solve.attempt.allocation = allocate_in_integers(solve.task, solve.capacities, solve.outlook);
  return Outcome::kSolved;
}

constexpr Step<CapacitySolve> kWithCapacities[] = {
    // This and the sample go down this same list.
    {"ceiling", has_a_ceiling, solve_under_the_ceiling},

    {"line", looks_like_a_line, guess_along_the_line},
    {"seed", has_a_seed, take_the_seed},
    {"sample", suits_a_sample, guess_from_a_sample},
    {"auction", is_worth_a_close_guess, run_auction},
    {"rubbish", wants_rubbish, guess_rubbish},

    {"exchange", always, exchange},
    // Rounding may have decided. The pairs now show what a sample missed.
    {"ceiling", has_a_ceiling, solve_under_the_ceiling},
    {"wide", always, exchange_exactly},
};

Attempt follow_the_plan(CapacitySolve solve) {
  follow(kWithCapacities, solve, solve.task.stats);
  return std::move(solve.attempt);
}

}  // namespace

Allocation allocate(const Task& task, const Capacities& capacities, const Seed& seed,
                    Method method) {
  return follow_the_plan({task, capacities, seed, method}).allocation;
}

}  // namespace warmlap
