#include "prices/row_sample.hpp"

#include "core/buckets.hpp"
#include "core/ranking.hpp"
#include "core/stopwatch.hpp"
#include "lists/picker.hpp"

namespace warmlap {
namespace {

// The sample has one row in this many.
constexpr Index kStep = 4;

// The rows by their cheapest column, and then by its cost. Every few of these are a far better
// sample than random ones, since they keep each column's share of the demand.
Vector<Index> rows_by_favourite(const Task& task) {
  Stopwatch watch(task.stats.scan_seconds);
  const Vector<double> zeros(task.source.cols);
  Picker picker(task, zeros);
  picker.note_prices();
  Vector<Index> favourite(task.source.rows);
  Ranking ranking;
  picker.sweep([&](Index row) {
    picker.pick(row, 1);
    favourite[row] = picker.offers.empty() ? task.source.cols : picker.offers[0].col;
    ranking.add(row, picker.offers.empty() ? 0 : picker.offers[0].cost);
  });
  const Vector<Index> by_cost = ranking.lowest_first();
  Vector<Index> order = Buckets(task.source.cols + 1, task.source.rows, [&](Index k) {
                          return favourite[by_cost[k]];
                        }).in_order();
  for (Index& each : order) each = by_cost[each];
  return order;
}

}  // namespace

RowSample::RowSample(const Task& whole, const Capacities& given, bool is_in_order)
    : source_(whole.source, choose(whole, given, is_in_order)),
      task(whole.on(source_, whole.limit)) {
  const double share = double(Capacities::total(capacities.rows)) /
                       std::max<Count>(Capacities::total(given.rows), 1);
  double owed = 0.5;
  for (const Count capacity : given.cols) {
    capacities.cols.push_back(std::max<Count>(Count(owed += share * capacity), capacity > 0));
    owed -= capacities.cols.back();
  }
}

Vector<Index> RowSample::choose(const Task& whole, const Capacities& given, bool is_in_order) {
  const Vector<Index> order =
      is_in_order ? counting_to(whole.source.rows) : rows_by_favourite(whole);
  Vector<Index> rows;
  for (Index k = kStep / 2; k < whole.source.rows; k += kStep)
    rows.push_back(order[k]), capacities.rows.push_back(given.rows[order[k]]);
  return rows;
}

}  // namespace warmlap
