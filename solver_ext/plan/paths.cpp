#include "plan/paths.hpp"

#include <utility>

#include "exact/level.hpp"
#include "plan/auctions.hpp"

namespace warmlap {
namespace {

// With this share of the rows tied, paths are most often short, and an auction only breaks the
// ties.
constexpr double kTiedShare = 0.3;
// A try at paths may take this many search steps per row, which is about what an auction would.
constexpr double kTriedSteps = 8;
// With a tree the problems are far larger, and the last paths run right across them.
constexpr double kTriedStepsWithATree = 40;
// Where gains fade, an auction leaves the finish more to do than it had. That holds while rows and
// columns are evenly mixed, which leaves more than this share of the rows their favourites.
constexpr double kEvenShare = 0.54;
constexpr double kTriedStepsWhereGainsFade = 100;
// The auction is taken up again at most this often.
constexpr int kMostRefinements = 4;

double tried_steps(const ListSolve& solve) {
  return solve.auction && solve.task.source.has_a_tree() ? kTriedStepsWithATree : kTriedSteps;
}

}  // namespace

bool needs_a_scan(ListSolve& solve) { return solve.has_a_guess() || solve.start == Start::kNone; }

Outcome scan(ListSolve& solve) {
  solve.start = !solve.has_a_guess()             ? Start::kZero
                : solve.guess.col_of_row.empty() ? Start::kPrices
                                                 : Start::kPairs;
  Guess guess = std::exchange(solve.guess, {});
  if (!solve.finish.scan(std::move(guess.price), guess.first_scan))
    solve.task.stats.fallback = Fallback::kInvalidSeed;
  solve.finish.adopt_pairs(guess.col_of_row);
  solve.tied_rows = solve.start == Start::kPairs ? 0 : solve.finish.keep_tight_pairs();
  solve.has_tried_paths = false;
  solve.task.stats.greedy_share = solve.matching.matched_share();
  return Outcome::kGoOn;
}

bool has_guessed_pairs(ListSolve& solve) { return solve.start == Start::kPairs; }

Outcome level(ListSolve& solve) {
  const bool is_level = level_prices(solve.task, solve.lists, solve.matching);
  if (is_level && solve.finish.augment(kTriedSteps)) return Outcome::kSolved;
  solve.finish.keep_tight_pairs();
  return Outcome::kGoOn;
}

bool is_easy(ListSolve& solve) {
  if (solve.start == Start::kNone || solve.has_tried_paths) return false;
  return solve.matching.matched_share() >= kEasyShare ||
         solve.tied_rows > kTiedShare * solve.matching.rows();
}

Outcome try_easy_paths(ListSolve& solve) {
  solve.has_tried_paths = true;
  return solved_if(solve.finish.augment(kTriedSteps));
}

bool spans_too_many_decades(ListSolve& solve) { return spans_many_decades(solve.job.sample(), 1); }

bool gains_fade_over_decades(ListSolve& solve) {
  return solve.matching.matched_share() > kEvenShare && spans_many_decades(solve.job.sample(), -1);
}

Outcome try_longer_paths(ListSolve& solve) {
  return solved_if(solve.finish.augment(kTriedStepsWhereGainsFade));
}

// A device stops short of the gap only where a vast number of answers tie.
bool is_worth_trying_paths(ListSolve& solve) {
  return !solve.accuracy || *solve.accuracy < solve.auction->scales.gap;
}

Outcome try_paths(ListSolve& solve) {
  solve.finish.keep_tight_pairs();
  return solved_if(solve.finish.augment(tried_steps(solve)));
}

// Where a vast number of answers tie, the auction's pairs are optimal long before they are tight.
Outcome refine_and_try_paths(ListSolve& solve) {
  for (int round = 0; round < kMostRefinements; ++round) {
    if (!(refine(solve) && level_prices(solve.task, solve.lists, solve.matching))) {
      solve.finish.keep_tight_pairs();
    }
    if (solve.finish.augment(tried_steps(solve))) return Outcome::kSolved;
  }
  return Outcome::kGoOn;
}

Outcome finish_by_paths(ListSolve& solve) {
  solve.finish.keep_tight_pairs();
  return solved_if(solve.finish.augment(kInfinity));
}

}  // namespace warmlap
