#include "prices/favourites.hpp"

#include "core/buckets.hpp"
#include "core/ranking.hpp"
#include "core/stopwatch.hpp"
#include "lists/picker.hpp"

namespace warmlap {

std::vector<Index> rows_by_favourite(const Task& task) {
  Stopwatch watch(task.stats.scan_seconds);
  const std::vector<double> zeros(task.source.cols);
  Picker picker(task, zeros);
  picker.note_prices();
  std::vector<Index> favourite(task.source.rows);
  Ranking ranking;
  picker.sweep([&](Index row) {
    picker.pick(row, 1);
    favourite[row] = picker.offers.empty() ? task.source.cols : picker.offers[0].col;
    ranking.add(row, picker.offers.empty() ? 0 : picker.offers[0].cost);
  });
  const std::vector<Index> by_cost = ranking.lowest_first();
  std::vector<Index> order = Buckets(task.source.cols + 1, task.source.rows, [&](Index k) {
                               return favourite[by_cost[k]];
                             }).in_order();
  for (Index& each : order) each = by_cost[each];
  return order;
}

}  // namespace warmlap
