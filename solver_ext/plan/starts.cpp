#include "plan/starts.hpp"

#include <algorithm>
#include <utility>

#include "core/stopwatch.hpp"
#include "exact/line.hpp"
#include "prices/hubs.hpp"
#include "prices/order.hpp"
#include "prices/rivals.hpp"
#include "prices/seed.hpp"
#include "prices/twins.hpp"

namespace warmlap {
namespace {

// Twins are solved as groups if those have this many members on average, and are at most this many.
// The work grows with the square of their number.
constexpr Index kLeastTwins = 8;
constexpr Index kMostGroups = 256;

// With no more rivals than this, nearly every row gets its favourite column.
constexpr double kEasyRivals = 0.45;

// From this many entries, a cold solve of noise is little more than its one read of the costs.
constexpr double kMostlyReading = 8e6;

// With fewer rows, landmarks take about as long as they save.
constexpr Index kFewestLandmarkRows = 512;
// With this many rivals for a column, no fine auction will do. They are counted only if the sample
// shows more than chance would.
constexpr double kCrowdedSample = 1.6;
constexpr double kCrowded = 8;
// Where more than this share of swaps change nothing, the work is in ties, and no prices save it.
constexpr double kMostTiedSwaps = 0.1;
// A seed is worse than the landmarks if it leaves this many times as many rivals, which shows
// noise, or is this many of their expected errors away from them, which shows a bias.
constexpr double kMostRivalsRatio = 2;
constexpr double kMostErrors = 8;

Outcome go_on_from(Guess guess, ListSolve& solve) {
  solve.guess = std::move(guess);
  return Outcome::kGoOn;
}

double cold_rivals(const Task& task, Look look, double enough) {
  return count_rivals(task, std::vector<double>(task.source.cols), look, enough);
}

bool is_large_and_crowded(ListSolve& solve) {
  const Task& task = solve.task;
  if (task.source.rows < kFewestLandmarkRows || task.has_exit() || !task.source.full() ||
      task.source.has_excerpts())
    return false;
  if (!solve.is_crowded) {
    solve.is_crowded = count_rivals(solve.job.sample()) > kCrowdedSample &&
                       share_of_tied_swaps(solve.job.sample()) < kMostTiedSwaps &&
                       cold_rivals(task, Look::kQuick, kCrowded) > kCrowded;
  }
  return *solve.is_crowded;
}

bool takes_one_read_cold(ListSolve& solve) {
  const RowSource& source = solve.task.source;
  return double(source.rows) * source.cols >= kMostlyReading && source.full() &&
         !source.has_excerpts() && looks_like_noise(solve.job.sample()) &&
         !is_large_and_crowded(solve);
}

const LandmarkPrices& landmarks(ListSolve& solve) {
  if (!solve.landmarks) solve.landmarks.emplace(solve.task, solve.job.sample());
  return *solve.landmarks;
}

bool landmarks_beat(const std::vector<double>& price, ListSolve& solve) {
  if (solve.job.seed.is_from_landmarks || !is_large_and_crowded(solve)) return false;
  const double rivals = count_rivals(solve.task, price, Look::kClose, kInfinity);
  if (rivals <= kEasyRivals || landmarks(solve).price.empty()) return false;
  if (landmarks(solve).errors_from(price) > kMostErrors) return true;
  const double to_beat = rivals / kMostRivalsRatio;
  return to_beat > kEasyRivals &&
         count_rivals(solve.task, landmarks(solve).price, Look::kClose, to_beat) < to_beat;
}

}  // namespace

bool looks_like_a_line(ListSolve& solve) {
  return !solve.task.has_exit() && lies_along_a_line(solve.job.sample());
}

Outcome guess_along_the_line(ListSolve& solve) {
  Stopwatch watch(solve.task.stats.seed_seconds);
  const Order order = order_along_the_line(solve.task, solve.job.sample());
  Matching in_order(solve.matching.rows(), solve.matching.cols());
  match_in_order(solve.task, order.rows, order.cols, in_order);
  return go_on_from({std::move(in_order.price), std::move(in_order.col_of_row)}, solve);
}

// A sample of points would take as long as a tracker's whole frame.
bool looks_like_twins(ListSolve& solve) {
  if (solve.has_a_guess() || (solve.task.source.points() && solve.task.has_exit())) return false;
  return has_twins(solve.job.sample());
}

Outcome guess_by_groups(ListSolve& solve) {
  Stopwatch watch(solve.task.stats.seed_seconds);
  const Index most = std::min(kMostGroups, solve.matching.cols() / kLeastTwins);
  return go_on_from(guess_from_twins(solve.task, most), solve);
}

// A seed could save little there, and would most often break the ties that make it easy.
bool looks_easy_without_its_seed(ListSolve& solve) {
  const RowSource& source = solve.task.source;
  // Rows of vectors come in whole runs, so a sample of them would cost as much as a scan.
  if (source.has_excerpts() && !source.has_a_tree()) return false;
  if (!solve.job.seed || solve.job.seed.accuracy > 0) return false;
  return cold_rivals(solve.task, Look::kClose, kEasyRivals) <= kEasyRivals;
}

bool has_a_refined_seed(ListSolve& solve) {
  return has_a_seed(solve) && solve.job.seed.accuracy > 0;
}

// The device has seen its prices settle, which says more than the gate's sample could.
Outcome take_the_refined_seed(ListSolve& solve) {
  std::vector<double> price = refined_prices(solve.task, solve.job.seed);
  if (price.empty()) return Outcome::kGoOn;
  solve.is_seeded = true;
  solve.accuracy = solve.job.seed.accuracy;
  return go_on_from({std::move(price), {}, solve.job.first_scan}, solve);
}

bool has_a_seed(ListSolve& solve) {
  if (!solve.job.seed || solve.has_a_guess() || solve.start != Start::kNone) return false;
  return !(needs_the_min_trick(solve.task, solve.job.seed) && takes_one_read_cold(solve));
}

Outcome judge_the_seed(ListSolve& solve) {
  std::vector<double> price = starting_prices(solve.task, solve.job.seed);
  if (!price.empty() && landmarks_beat(price, solve)) {
    solve.task.stats.fallback = Fallback::kLowObjective;
    price.clear();
  }
  solve.is_seeded = !price.empty();
  return go_on_from({std::move(price), {}}, solve);
}

bool suits_landmarks(ListSolve& solve) {
  return !solve.has_a_guess() && is_large_and_crowded(solve);
}

Outcome guess_from_landmarks(ListSolve& solve) {
  return go_on_from({landmarks(solve).price, {}}, solve);
}

bool may_have_hubs(ListSolve& solve) {
  return solve.task.source.has_shortlists() && !solve.has_a_guess() && !solve.task.has_exit();
}

Outcome guess_against_hubs(ListSolve& solve) {
  return go_on_from({prices_against_hubs(solve.task), {}}, solve);
}

// Whether there is no way round columns that cost every row far more than the others do. They would
// drag all the other prices down to their own level, one small bid at a time.
bool has_dear_columns(ListSolve& solve) {
  if (solve.task.has_exit() || !solve.task.source.full() || solve.task.source.has_excerpts() ||
      solve.accuracy)
    return false;
  const std::vector<Index> unlisted = solve.lists.unlisted_columns();
  const Index spare = solve.matching.cols() - solve.matching.rows();
  return Index(unlisted.size()) > spare &&
         count_dear_columns(solve.task, solve.lists, solve.matching, unlisted) > spare;
}

Outcome guess_column_minima(ListSolve& solve) {
  solve.drop_the_seed(Fallback::kLowObjective);
  return go_on_from({column_minima(solve.task), {}}, solve);
}

}  // namespace warmlap
