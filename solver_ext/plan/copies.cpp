#include "plan/copies.hpp"

#include <algorithm>

#include "plan/auctions.hpp"
#include "plan/paths.hpp"
#include "prices/coarse.hpp"
#include "prices/rivals.hpp"

namespace warmlap {
namespace {

// With fewer rows, an auction from nothing is as quick. The tests go much further down.
constexpr Index kFewestRows = 200;
constexpr Index kFewestRowsInTests = 6;
// Two even clouds leave a row about 1.3 rivals for its nearest column, and points that have moved a
// little almost none. With room to spare, such fights end within a few neighbours.
constexpr double kManyRivals = 0.5;
constexpr double kManyRivalsWithRoom = 1.6;
// There is room if this share of the columns is spare.
constexpr double kRoom = 0.04;

// Each round of shortlists may cost a matrix product. They end with one that costs this share.
constexpr int kMostRenewals = 6;
constexpr double kFewRenewed = 0.5;

// A problem with the same method and no seed.
struct Copy {
  Copy(const Task& task, Method method)
      : job(task, cold, method),
        matching(task.source.rows, task.source.cols),
        solve(job, matching) {}

  const Seed cold;
  Job job;
  Matching matching;
  ListSolve solve;
};

bool has_room(const Task& task) {
  return task.has_exit() || task.source.rows < (1 - kRoom) * task.source.cols;
}

bool wants_a_copy(const ListSolve& solve) {
  if (solve.has_a_guess() || solve.auction || solve.coarse_gap || solve.accuracy) return false;
  return solve.task.source.rows >=
         (solve.job.method == Method::kAuto ? kFewestRows : kFewestRowsInTests);
}

}  // namespace

bool is_crowded_in_space(ListSolve& solve) {
  if (!suits_coarse_copies(solve)) return false;
  const double enough = has_room(solve.task) ? kManyRivalsWithRoom : kManyRivals;
  return count_rivals(solve.task, std::vector<double>(solve.task.source.cols), Look::kClose,
                      enough) > enough;
}

bool may_need_no_copy(ListSolve& solve) {
  return solve.start == Start::kZero && suits_coarse_copies(solve) && has_room(solve.task);
}

bool suits_coarse_copies(ListSolve& solve) {
  const RowSource& source = solve.task.source;
  return source.has_a_tree() && !is_between_boxes(source.points()->metric) && wants_a_copy(solve);
}

Outcome guess_from_coarse_copies(ListSolve& solve) {
  const CoarseCopy coarse(solve.task);
  solve.task.interrupt.poll(solve.matching.rows());
  Copy copy(coarse.task, solve.job.method);
  if (wants_a_copy(copy.solve)) guess_from_coarse_copies(copy.solve);
  scan(copy.solve);
  run_a_rough_auction(copy.solve);
  solve.guess.price = coarse.fine_prices(copy.solve.lists, copy.matching);
  solve.coarse_gap = copy.solve.auction->scales.gap;
  return Outcome::kGoOn;
}

bool has_shortlists(ListSolve& solve) {
  return solve.task.source.has_shortlists() && wants_a_copy(solve);
}

// Each scan renews the shortlists that the new prices have outgrown, until few have.
Outcome guess_from_the_shortlists(ListSolve& solve) {
  const Task& task = solve.task;
  const double renewing_all = task.stats.entries_read;
  for (int round = 0; round < kMostRenewals; ++round) {
    {
      const std::unique_ptr<RowSource> source = task.source.open_shortlists();
      Copy copy(task.on(*source, task.limit), solve.job.method);
      copy.solve.guess.price = solve.matching.price;
      scan(copy.solve);
      if (climb(copy.solve); !copy.solve.auction) break;
      copy.matching.put_top_at_zero();
      solve.guess.price = std::move(copy.matching.price);
    }
    const std::int64_t before = task.stats.entries_read;
    scan(solve);
    if (task.stats.entries_read - before < kFewRenewed * renewing_all) break;
  }
  return Outcome::kGoOn;
}

}  // namespace warmlap
