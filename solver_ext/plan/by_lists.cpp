// The plan for a solve by candidate lists. It has one route for each place that prices can start
// from. They are tried in order, and the last one never gives up.
#include "plan/by_lists.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "exact/level.hpp"
#include "plan/auctions.hpp"
#include "plan/starts.hpp"
#include "prices/rubbish.hpp"

namespace warmlap {
namespace {

// With kEasyShare of the rows matched, or this share tied, paths are tried with no auction.
constexpr double kTiedShare = 0.3;
// They may then take this many search steps per row, divided by the share left free, up to a cap.
constexpr double kEasySteps = 0.3;
constexpr double kMostEasySteps = 24;
// After an auction they may take this many, or the auction is taken up again, at most this often.
constexpr double kStepsAfterAuction = 8;
constexpr int kMostRefinements = 6;

Outcome solved_if(bool is_solved) { return is_solved ? Outcome::kSolved : Outcome::kGoOn; }

Outcome scan(ListSolve& solve) {
  Guess guess = std::exchange(solve.guess, {});
  solve.finish.scan(std::move(guess.price));
  solve.finish.adopt_pairs(guess.col_of_row);
  if (guess.col_of_row.empty()) solve.tied_rows = solve.finish.keep_tight_pairs();
  solve.task.stats.greedy_share = solve.matching.matched_share();
  return Outcome::kGoOn;
}

// For pairs that may be optimal already, at prices that are right but for rounding.
Outcome level(ListSolve& solve) {
  const bool is_level = level_prices(solve.task, solve.lists, solve.matching);
  if (!is_level) solve.tied_rows = solve.finish.keep_tight_pairs();
  return solved_if(is_level && solve.finish.augment(kMostEasySteps));
}

bool has_many_ties(const ListSolve& solve) {
  return solve.tied_rows > kTiedShare * solve.matching.rows();
}

// An auction could then only do harm. But rows may only be tied for the same few cheap columns.
bool is_easy(ListSolve& solve) {
  return solve.matching.matched_share() >= kEasyShare ||
         (has_many_ties(solve) && !has_dear_columns(solve));
}

Outcome try_easy_paths(ListSolve& solve) {
  const double steps = kEasySteps / (1 - solve.matching.matched_share());
  return solved_if(solve.finish.augment(has_many_ties(solve) ? kMostEasySteps
                                                             : std::min(steps, kMostEasySteps)));
}

Outcome try_paths(ListSolve& solve) {
  solve.finish.keep_tight_pairs();
  return solved_if(solve.finish.augment(kStepsAfterAuction));
}

Outcome refine_and_try_paths(ListSolve& solve) {
  for (int round = 0; round < kMostRefinements; ++round) {
    if (!(refine(solve) && level_prices(solve.task, solve.lists, solve.matching))) {
      solve.finish.keep_tight_pairs();
    }
    if (solve.finish.augment(kStepsAfterAuction)) return Outcome::kSolved;
  }
  return Outcome::kGoOn;
}

// Plain JV would need no more steps than this from any prices.
Outcome try_long_paths(ListSolve& solve) {
  return solved_if(solve.finish.augment(solve.matching.rows()));
}

Outcome finish_by_paths(ListSolve& solve) {
  solve.finish.keep_tight_pairs();
  return solved_if(solve.finish.augment(kInfinity));
}

Outcome rescan_at_column_minima(ListSolve& solve) {
  guess_column_minima(solve);
  scan(solve);
  return is_easy(solve) ? try_easy_paths(solve) : Outcome::kGoOn;
}

Outcome drop_the_seed(ListSolve& solve) {
  solve.task.stats.fallback = Fallback::kLowObjective;
  return Outcome::kGiveUp;
}

Outcome scan_rubbish_and_trade(ListSolve& solve) {
  Rubbish rubbish(solve.task);
  if (rubbish.coin()) solve.guess = rubbish.guess();
  scan(solve);
  if (rubbish.coin()) rubbish.trade(solve.market);
  return rubbish.coin() ? level(solve) : Outcome::kGoOn;
}

using ListStep = Step<ListSolve>;

constexpr ListStep kAlongALine[] = {
    {"line", always, guess_along_the_line},
    {"scan", always, scan},
    {"level", always, level},
};

constexpr ListStep kFromTwins[] = {
    {"twins", always, guess_by_groups},
    {"scan", always, scan},
    {"level", always, level},
};

constexpr ListStep kWithoutTheSeed[] = {
    {"scan", always, scan},
    {"paths", is_easy, try_easy_paths},
};

constexpr ListStep kFromTheSeed[] = {
    {"seed", always, judge_the_seed},
    {"scan", always, scan},
    {"paths", is_easy, try_easy_paths},
    {"drop_seed", has_dear_columns, drop_the_seed},
    {"climb", always, climb},
    {"paths", always, try_paths},
    {"refine", always, refine_and_try_paths},
    {"paths", always, try_long_paths},
};

constexpr ListStep kFromLandmarks[] = {
    {"landmarks", always, guess_from_landmarks},
    {"scan", always, scan},
    {"paths", is_easy, try_easy_paths},
    {"climb", always, climb},
    {"paths", always, try_paths},
    {"refine", always, refine_and_try_paths},
    {"paths", always, try_long_paths},
};

constexpr ListStep kCold[] = {
    {"scan", always, scan},
    {"paths", is_easy, try_easy_paths},
    {"column_minima", has_dear_columns, rescan_at_column_minima},
    {"auction", always, run_auction},
    {"paths", always, try_paths},
    {"refine", always, refine_and_try_paths},
    {"paths", always, finish_by_paths},
};

// For the tests, which show that no answer rests on a guess.
constexpr ListStep kWithNoGuesses[] = {{"scan", always, scan}, {"paths", always, finish_by_paths}};
constexpr ListStep kFromRubbish[] = {{"rubbish", always, scan_rubbish_and_trade},
                                     {"paths", always, finish_by_paths}};

bool follow_the_seed(ListSolve& solve) {
  if (follow(kFromTheSeed, solve)) return true;
  Fallback& fallback = solve.task.stats.fallback;
  if (fallback == Fallback::kNone) fallback = Fallback::kOverBudget;
  return false;
}

bool follow_a_route(ListSolve& solve) {
  if (solve.job.method == Method::kNoGuesses) return follow(kWithNoGuesses, solve);
  if (solve.job.method == Method::kRubbish) return follow(kFromRubbish, solve);
  return (looks_like_a_line(solve) && follow(kAlongALine, solve)) ||
         (looks_like_twins(solve) && follow(kFromTwins, solve)) ||
         (looks_easy_without_its_seed(solve) && follow(kWithoutTheSeed, solve)) ||
         (has_a_seed(solve) && follow_the_seed(solve)) ||
         (is_smooth_and_crowded(solve) && follow(kFromLandmarks, solve)) || follow(kCold, solve);
}

}  // namespace

std::vector<double> solve_by_lists(Job& job, Matching& matching) {
  ListSolve solve(job, matching);
  [[maybe_unused]] const bool is_solved = follow_a_route(solve);
  assert(is_solved && solve.lists.floors_hold() && solve.lists.pairs_are_tight());
  return solve.lists.row_minima();
}

void polish_by_lists(const Task& task, Matching& matching) {
  task.stats.steps.push_back("polish");
  Candidates lists(task, matching);
  Finish finish(task, lists, matching);
  matching.put_top_at_zero();
  finish.scan(matching.price);
  finish.keep_tight_pairs();
  finish.augment(kInfinity);
}

}  // namespace warmlap
