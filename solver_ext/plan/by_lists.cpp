// The plan for a solve by candidate lists. The steps are in starts.cpp, auctions.cpp and paths.cpp.
#include "plan/by_lists.hpp"

#include <cassert>

#include "plan/auctions.hpp"
#include "plan/copies.hpp"
#include "plan/paths.hpp"
#include "plan/starts.hpp"
#include "prices/rubbish.hpp"

namespace warmlap {
namespace {

constexpr Step<ListSolve> kByLists[] = {
    // A seed is not even judged if the problem looks easy without it.
    {"scan", looks_easy_without_its_seed, scan},
    {"paths", is_easy, try_easy_paths},

    // The first of these that has a guess gives the starting prices. With none, they are zero.
    {"line", looks_like_a_line, guess_along_the_line},
    {"twins", looks_like_twins, guess_by_groups},
    {"refined", has_a_refined_seed, take_the_refined_seed},
    {"seed", has_a_seed, judge_the_seed},
    {"landmarks", suits_landmarks, guess_from_landmarks},
    {"hubs", may_have_hubs, guess_against_hubs},
    {"coarse", is_crowded_in_space, guess_from_coarse_copies},

    {"scan", needs_a_scan, scan},
    {"level", has_guessed_pairs, level},
    {"paths", is_easy, try_easy_paths},
    {"paths", spans_too_many_decades, finish_by_paths},
    {"paths", gains_fade_over_decades, try_longer_paths},

    {"shortlists", has_shortlists, guess_from_the_shortlists},
    {"column_minima", has_dear_columns, guess_column_minima},
    {"scan", needs_a_scan, scan},
    {"paths", is_easy, try_easy_paths},

    // If the climb fails, the guess is dropped, and the prices are zero again.
    {"climb", has_guessed_prices, climb},
    {"trial", may_need_no_copy, try_a_fine_auction},
    {"coarse", suits_coarse_copies, guess_from_coarse_copies},
    {"scan", needs_a_scan, scan},
    {"auction", has_had_no_auction, run_auction},

    {"paths", is_worth_trying_paths, try_paths},
    {"refine", always, refine_and_try_paths},
    {"paths", always, finish_by_paths},
};

// The next two are for the tests, which show that no answer rests on a guess.
constexpr Step<ListSolve> kWithNoGuesses[] = {{"scan", always, scan},
                                              {"paths", always, finish_by_paths}};

Outcome scan_rubbish_and_trade(ListSolve& solve) {
  Rubbish rubbish(solve.task);
  if (rubbish.coin()) solve.guess = rubbish.guess();
  scan(solve);
  if (rubbish.coin()) rubbish.trade(solve.market);
  return rubbish.coin() ? level(solve) : Outcome::kGoOn;
}

constexpr Step<ListSolve> kFromRubbish[] = {{"rubbish", always, scan_rubbish_and_trade},
                                            {"paths", always, finish_by_paths}};

}  // namespace

std::vector<double> solve_by_lists(Job& job, Matching& matching) {
  ListSolve solve(job, matching);
  switch (job.method) {
    case Method::kNoGuesses:
      follow(kWithNoGuesses, solve, job.task.stats);
      break;
    case Method::kRubbish:
      follow(kFromRubbish, solve, job.task.stats);
      break;
    default:
      follow(kByLists, solve, job.task.stats);
  }
  assert(solve.lists.floors_hold() && solve.lists.pairs_are_tight());
  return solve.lists.row_minima();
}

void polish_by_lists(Job& job, Matching& matching) {
  constexpr Step<ListSolve> kPolish[] = {{"polish", always, scan},
                                         {"paths", always, finish_by_paths}};
  ListSolve solve(job, matching);
  matching.put_top_at_zero();
  solve.guess.price = matching.price;
  follow(kPolish, solve, job.task.stats);
}

}  // namespace warmlap
