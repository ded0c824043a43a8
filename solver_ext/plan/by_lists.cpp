// The one-to-one solves: on whole rows if they are short, and otherwise on candidate lists.
#include <cassert>

#include "core/stopwatch.hpp"
#include "exact/plain.hpp"
#include "lists/tighten.hpp"
#include "plan/guesses.hpp"
#include "plan/list_state.hpp"
#include "plan/shape.hpp"
#include "plan/steps.hpp"
#include "prices/rubbish.hpp"
#include "prices/seed.hpp"

namespace warmlap {
namespace {

// Prices are improved, and shortest paths are tried on a budget, until those finish the solve.
class ListSolve : ListState {
 public:
  ListSolve(Job& job, Matching& matching)
      : ListState(job.task(), matching), job_(job), task_(job.task()), matching_(matching) {}

  // Returns each row's lowest cost.
  Vector<double> run() {
    const bool is_solved =
        job_.may_guess() ? solve_with_no_auction() || solve_after_an_auction() : scan_for_a_test();
    if (!is_solved) tight_paths(kInfinity);
    assert(lists.floors_hold() && lists.pairs_are_tight());
    return lists.row_minima();
  }

 private:
  bool takes(const char* step) const { return job_.context.takes(step); }

  bool solve_with_no_auction() {
    if ((job_.has_spent_its_seed = looks_easy_without_its_seed(job_)) && scan_and_try({}))
      return true;
    start_ = first_guess(job_);
    if ((start_.guess || !job_.has_spent_its_seed) && scan_and_try(std::move(start_.guess)))
      return true;
    if (matching_.matched_share() > kEvenShare && gains_span_many_decades(job_.sample()) &&
        takes("long_paths") && paths(kTriedStepsWhereGainsFade))
      return true;
    if (task_.source.has_shortlists() && may_take_a_copy() && takes("shortlists"))
      return bid_on_the_shortlists(), try_if_easy();
    if (!has_dear_columns() || !takes("column_minima")) return false;
    drop_the_seed(Fallback::kLowObjective);
    return scan_and_try({column_minima(task_)});
  }

  bool solve_after_an_auction() {
    if (!takes("auction")) return false;
    run_the_auction();
    const double steps = task_.source.has_a_tree() ? kTriedStepsWithATree : kTriedSteps;
    // A device stops short of the gap only where a vast number of answers tie.
    if (!(start_.accuracy > 0 && start_.accuracy >= auction_->scales.gap) && tight_paths(steps))
      return true;
    // There, the auction's pairs are optimal long before they are tight.
    if (!takes("refine")) return false;
    for (int round = 0; round < kMostRefinements; ++round) {
      const bool is_tight = scale_further(*auction_) && tighten(task_, lists, matching_);
      if (is_tight ? paths(steps) : tight_paths(steps)) return true;
    }
    return false;
  }

  void run_the_auction() {
    if (is_from_a_guess_ && !start_.coarse_gap) {
      if (scale_from_a_guess(auction_.emplace(market), start_.accuracy)) return;
      drop_the_seed(Fallback::kOverBudget);
      start_.accuracy = 0;
      scan({});
    }
    if (may_take_a_copy() && suits_coarse_copies(task_, job_.method())) {
      if (has_room(task_) && takes("trial") && scale_if_near(auction_.emplace(market))) return;
      if (takes("multiscale")) {
        start_ = start_from_coarse_copies(task_, job_.method());
        scan(std::move(start_.guess));
      }
    }
    auction_.emplace(market);
    start_.coarse_gap ? scale_from_a_copy(*auction_, *start_.coarse_gap, false)
                      : scale_from_cold(*auction_);
  }

  bool scan_for_a_test() {
    scan(first_guess(job_).guess);
    if (job_.method() != Method::kRubbish) return false;
    Rubbish rubbish(task_);
    if (rubbish.coin()) rubbish.trade(market);
    return rubbish.coin() && tighten(task_, lists, matching_) && paths(kTriedSteps);
  }

  // Guessed pairs are kept, though they may not be tight.
  void scan(Guess guess) {
    is_from_a_guess_ = bool(guess);
    if (!finish.scan(std::move(guess.price), guess.first_scan))
      task_.stats.fallback = Fallback::kInvalidSeed;
    finish.adopt_pairs(guess.pairs);
    tied_rows_ = guess.pairs.empty() ? finish.keep_tight_pairs() : 0;
    task_.stats.greedy_share = matching_.matched_share();
  }

  bool scan_and_try(Guess guess) {
    const bool has_pairs = !guess.pairs.empty();
    scan(std::move(guess));
    if (has_pairs) {
      if (takes("tighten") && tighten(task_, lists, matching_) && paths(kTriedSteps)) return true;
      finish.keep_tight_pairs();
    }
    return try_if_easy();
  }

  bool try_if_easy() {
    const bool is_easy =
        matching_.matched_share() >= kEasyShare || tied_rows_ > kTiedShare * matching_.rows();
    return is_easy && paths(kTriedSteps);
  }

  bool paths(double budget) {
    task_.stats.steps.push_back("paths");
    return finish.augment(budget);
  }
  bool tight_paths(double budget) { return finish.keep_tight_pairs(), paths(budget); }

  bool may_take_a_copy() const {
    return !start_.coarse_gap && start_.accuracy == 0 && is_worth_a_copy(task_, job_.method());
  }

  // Each scan renews the shortlists that the new prices have outgrown, until few have.
  void bid_on_the_shortlists() {
    const double renewing_all = task_.stats.entries_read;
    for (int round = 0; round < kMostRenewals; ++round) {
      Matching rough(matching_.rows(), matching_.cols());
      {
        const std::unique_ptr<RowSource> source = task_.source.open_shortlists();
        const Task task = task_.on(*source, task_.limit);
        ListState copy(task, rough);
        copy.finish.scan(matching_.price), copy.finish.keep_tight_pairs();
        if (Auction auction(copy.market); !scale_from_a_guess(auction)) return;
      }
      rough.put_top_at_zero();
      const std::int64_t before = task_.stats.entries_read;
      scan({std::move(rough.price)});
      if (task_.stats.entries_read - before < kFewRenewed * renewing_all) return;
    }
  }

  // Whether there is no way round columns that cost every row far more than the others do. They
  // would drag all the other prices down to their own level, one small bid at a time.
  bool has_dear_columns() const {
    const RowSource& source = task_.source;
    if (task_.has_limit() || !source.full() || source.has_a_tree() || source.has_shortlists() ||
        start_.accuracy > 0)
      return false;
    const Vector<Index> unlisted = lists.unlisted_columns();
    const Index spare = source.cols - source.rows;
    return Index(unlisted.size()) > spare &&
           count_dear_columns(task_, lists, matching_, unlisted) > spare;
  }

  // If that is what the prices came from.
  void drop_the_seed(Fallback reason) {
    if (std::exchange(start_.is_the_seed, false)) task_.stats.fallback = reason;
  }

  Job& job_;
  const Task& task_;
  Matching& matching_;
  Start start_;
  std::optional<Auction> auction_;
  // Of the last scan.
  bool is_from_a_guess_ = false;
  Index tied_rows_ = 0;
};

template <class Method>
std::optional<Solution> attempt(Job& job, Method method) {
  return job.take(attempt_one_to_one(job.task(), job.problem.partial, job.suspicion(), method));
}

}  // namespace

bool is_small(Job& job) {
  return is_small(job.problem, job.method()) && !job.lineage.has_a_far_limit;
}

std::optional<Solution> solve_small(Job& job) {
  return attempt(job, [&](Matching& matching) {
    const Task& task = job.task();
    std::optional<Stopwatch> watch(std::in_place, task.stats.scan_seconds);
    PlainRows rows(task, matching);
    watch.reset();
    Vector<double> price;
    if (job.problem.seed && matching.matched_share() < kEasyShare && job.context.takes("seed"))
      price = starting_prices(task, job.problem.seed);
    watch.emplace(task.stats.augment_seconds);
    solve_plain(task, rows, std::move(price), matching);
    return std::move(rows.minima);
  });
}

bool suits_lists(Job& job) { return !job.attempt && goes_by_lists(job.problem); }

std::optional<Solution> solve_by_lists(Job& job) {
  return attempt(job, [&](Matching& matching) { return ListSolve(job, matching).run(); });
}

}  // namespace warmlap
