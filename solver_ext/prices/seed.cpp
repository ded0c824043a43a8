#include "prices/seed.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "core/stopwatch.hpp"
#include "sources/part_reader.hpp"
#include "sources/surveyor.hpp"

namespace warmlap {
namespace {

// A seed is judged on a quarter of the rows, within these bounds, so that a poor one costs little.
constexpr Index kFewestJudged = 16;
constexpr Index kMostJudged = 128;
// It is dropped when it looks worse than a cold start by this many standard errors.
constexpr double kStandardErrors = 3;
// A pair counts towards the density when it is this close to tight, relative to the prices.
constexpr double kTightness = 1e-6;
// A seed may divide the number of ties by this much. A row's ties count up to a cap.
constexpr double kMostTiesLost = 3;
constexpr Index kMostCountedTies = 8;

bool is_known(double dual) { return std::abs(dual) < kLargestSafeNumber; }

Index judged_rows(Index rows) {
  return std::min(std::clamp(rows / 4, kFewestJudged, kMostJudged), rows);
}

// Unknown duals become minus infinity: a column at that price is nobody's favourite.
Vector<double> known_duals(Vector<double> duals, Index size) {
  duals.resize(size, -kInfinity);
  std::replace_if(duals.begin(), duals.end(), std::not_fn(is_known), -kInfinity);
  return duals;
}

// v[j] = min over i of C[i, j] - u[i], over the rows whose u is known. Infinity if there is none.
template <class DualOf>
Vector<double> min_trick(const Task& task, DualOf dual_of) {
  Vector<double> v(task.source.cols, kInfinity), buffer;
  task.source.for_each_row(0, task.source.rows, buffer, [&](Index index, const Row& row) {
    task.count_read(row);
    const double u = dual_of(index, row);
    if (!is_known(u)) return;
    if (row.cols) {
      for_each_allowed(row, [&](Index col, double cost) { v[col] = std::min(v[col], cost - u); });
    } else {
      kernels().lower_to_row(row, u, v.data());
    }
  });
  return v;
}

// The same for the columns whose price is unknown, each of which is a row of the transposed costs.
void fill_in_by_queries(const Task& task, Vector<double> u, Vector<double>& price) {
  const RowSource& source = task.source;
  if (std::none_of(u.begin(), u.end(), is_known)) {
    PartReader reader(task, price);
    for (Index row = 0; row < source.rows; ++row) u[row] = reader.lowest_reduced_cost(row);
  }
  const std::unique_ptr<RowSource> transposed =
      open_rows({source.rows, source.cols, *source.points()}, true, source.sign, source.cutoff(),
                task.interrupt);
  const Task by_columns = task.on(*transposed);
  u = known_duals(std::move(u), source.rows);
  PartReader reader(by_columns, u);
  for (Index col = 0; col < source.cols; ++col) {
    if (!is_known(price[col])) price[col] = reader.lowest_reduced_cost(col);
  }
}

struct Judgement {
  bool is_worse_than_cold;
  double density;  // Tight pairs per row.
  double cold_density;
  double smallest_row_dual;
};

// The dual objective is the sum of the prices and of the rows' lowest reduced costs. A seed beats
// a cold start if those rise by more than the prices drop.
Judgement judge_seed(const Task& task, const Vector<double>& price, Surveyor& surveyor) {
  const Index rows = task.source.rows, judged = judged_rows(rows);
  const double mean_drop = -std::accumulate(price.begin(), price.end(), 0.0) / rows;
  double gain = 0, squared_gain = 0, tight = 0, cold_tight = 0, smallest_dual = kInfinity;
  const Vector<double> no_prices(price.size());
  Vector<double> buffer;
  for (Index k = 0; k < judged; ++k) {
    const Row row = task.source.row(Index(std::int64_t{k} * rows / judged), buffer);
    const Survey& survey = surveyor.survey(row, price, Pass::kFirst);
    task.count_read(row.size);
    const double best = survey.lowest_reduced_cost;
    const double rise =
        std::min(best, task.limit) - std::min(survey.summary.lowest_cost, task.limit);
    if (!std::isfinite(rise)) continue;
    const double share = mean_drop > 0 ? rise / mean_drop - 1 : 0;
    gain += share;
    squared_gain += share * share;
    smallest_dual = std::min(smallest_dual, std::abs(best));
    const double tolerance = kTightness * (mean_drop + std::abs(best) * kTightness);
    tight += surveyor.collect_below(std::nextafter(best + tolerance, kInfinity));
    const double lowest = survey.summary.lowest_cost;
    surveyor.survey(row, no_prices, Pass::kLater);
    cold_tight +=
        std::min(surveyor.collect_below(std::nextafter(lowest, kInfinity)), kMostCountedTies);
  }
  const double variance = (squared_gain - gain * gain / judged) * (1 - double(judged) / rows);
  const double margin = kStandardErrors * std::sqrt(std::max(variance, 0.0)) + kTightness * judged;
  return {!(gain + margin >= 0), tight / judged, cold_tight / judged, smallest_dual};
}

// No path of costs could explain such prices, and they would round the costs away.
bool dwarfs_the_costs(const Task& task, const Vector<double>& price) {
  const Index rows = task.source.rows, judged = judged_rows(rows);
  const double needed = -*std::min_element(price.begin(), price.end()) / (2.0 * rows);
  Vector<double> buffer;
  for (Index k = 0; k < judged && needed > 0; ++k) {
    const Row row = task.source.row(Index(std::int64_t{k} * rows / judged), buffer);
    for (Index at = 0; at < row.size; ++at) {
      const double cost = std::min(cost_at(row, at), task.limit);
      if (std::isfinite(cost) && std::abs(cost) >= needed) return false;
    }
  }
  return needed > 0;
}

// Beside costs like 1e7 + U(0, 1), a price with finer digits than theirs would round every sum.
void round_like(double smallest_row_dual, Vector<double>& price) {
  if (!is_known(smallest_row_dual)) return;
  for (double& value : price) value = (value - smallest_row_dual) + smallest_row_dual;
}

}  // namespace

bool put_top_at_zero(Vector<double>& price, Index rows) {
  Vector<double> known;
  std::copy_if(price.begin(), price.end(), std::back_inserter(known), is_known);
  if (known.empty()) return false;
  const auto top = known.begin() + (std::min<std::size_t>(rows, known.size()) - 1);
  std::nth_element(known.begin(), top, known.end());
  for (double& value : price) value = is_known(value) ? std::min(value - *top, 0.0) : 0.0;
  return true;
}

Vector<double> column_minima(const Task& task) {
  Vector<double> price = min_trick(task, [](Index, const Row&) { return 0.0; });
  // A square needs no top, and shifting its prices would round their ties away.
  if (!task.may_spare_columns() || !put_top_at_zero(price, task.source.rows)) {
    for (double& value : price) value = is_known(value) ? value : 0;
  }
  return price;
}

Vector<double> seed_prices(const Task& task, const Seed& seed) {
  const RowSource& source = task.source;
  if (!needs_the_min_trick(task, seed)) return seed.v;

  Vector<double> price = known_duals(seed.v, source.cols);
  Vector<double> u = known_duals(seed.u, source.rows);
  if (source.is_searchable() && source.points())
    return fill_in_by_queries(task, std::move(u), price), price;
  Surveyor surveyor(source.cols);
  const bool knows_u = std::any_of(u.begin(), u.end(), is_known);
  const Vector<double> implied = min_trick(task, [&](Index index, const Row& row) {
    return knows_u ? u[index] : surveyor.survey(row, price, Pass::kLater).lowest_reduced_cost;
  });
  for (Index col = 0; col < source.cols; ++col) {
    if (!is_known(price[col])) price[col] = implied[col];
  }
  return price;
}

bool needs_the_min_trick(const Task& task, const Seed& seed) {
  return Index(seed.v.size()) != task.source.cols ||
         !std::all_of(seed.v.begin(), seed.v.end(), is_known);
}

Verdict gate(const Task& task, const Seed& seed) {
  Stopwatch watch(task.stats.seed_seconds);
  Surveyor surveyor(task.source.cols);
  Vector<double> price = seed_prices(task, seed);
  if (!put_top_at_zero(price, task.source.rows)) return {{}, Fallback::kInvalidSeed};

  const Judgement judgement = judge_seed(task, price, surveyor);
  const auto dropped = [&](Fallback reason) { return Verdict{{}, reason, judgement.density}; };
  if (judgement.is_worse_than_cold) return dropped(Fallback::kLowObjective);
  if (dwarfs_the_costs(task, price)) return dropped(Fallback::kInvalidSeed);
  // Ties make a problem easy, and a seed that breaks them makes it hard.
  const double fewest_tight = std::max(seed.min_density, judgement.cold_density / kMostTiesLost);
  if (judgement.density < fewest_tight) return dropped(Fallback::kLowDensity);

  round_like(judgement.smallest_row_dual, price);
  return {std::move(price), Fallback::kNone, judgement.density};
}

Vector<double> device_prices(const Task& task, const Seed& seed) {
  if (needs_the_min_trick(task, seed)) return {};
  Vector<double> price = seed.v;
  const double top = *std::max_element(price.begin(), price.end());
  put_top_at_zero(price, task.source.rows);
  double smallest_dual = kInfinity;
  for (const double dual : seed.u) smallest_dual = std::min(smallest_dual, std::abs(dual + top));
  round_like(smallest_dual, price);
  return price;
}

Vector<double> starting_prices(const Task& task, const Seed& seed) {
  Verdict verdict = gate(task, seed);
  if (verdict.price.empty()) task.stats.fallback = verdict.fallback;
  task.stats.seed_density = verdict.density;
  return std::move(verdict.price);
}

// The duals of rows that have capacity left are those of the dummy column.
Guess guess_with_capacities(const Task& task, const Capacities& capacities, const Seed& seed) {
  Stopwatch watch(task.stats.seed_seconds);
  Guess guess{seed_prices(task, seed), seed.pairs};
  double top = -kInfinity;
  for (Index col = 0; col < task.source.cols; ++col) {
    if (capacities.cols[col] > 0 && is_known(guess.price[col]))
      top = std::max(top, guess.price[col]);
  }
  if (top == -kInfinity) return {};
  for (Index col = 0; col < task.source.cols; ++col) {
    double& price = guess.price[col];
    price = capacities.cols[col] > 0 && is_known(price) ? price - top : 0;
  }
  if (seed.pairs.empty() && dwarfs_the_costs(task, guess.price))
    return task.stats.fallback = Fallback::kInvalidSeed, Guess{};
  if (!seed.u.empty() && Capacities::total(capacities.rows) > Capacities::total(capacities.cols))
    guess.dummy_cost = highest_of(known_duals(seed.u, task.source.rows)) + top;
  return guess;
}

}  // namespace warmlap
