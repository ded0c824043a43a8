#include "exact/ceiling.hpp"

#include <algorithm>
#include <cmath>

#include "exact/graph.hpp"
#include "sources/derived.hpp"

namespace warmlap {

bool pair_leftovers(const Task& task, double ceiling, Answer& answer) {
  Block left;
  for (Index row = 0; row < task.source.rows; ++row) {
    if (answer.col_of_row[row] < 0) left.rows.push_back(row);
  }
  for (Index col = 0; col < task.source.cols; ++col) {
    if (answer.row_of_col[col] < 0) left.cols.push_back(col);
  }
  const double just_above = std::nextafter(ceiling, kInfinity);
  BlockRows block(task, left, false, just_above);
  const Task among_leftovers = task.on(block);
  Graph graph(among_leftovers, just_above);
  const LargestMatching largest = largest_matching(graph);
  if (largest.size < std::min(block.rows, block.cols)) return false;
  for (Index k = 0; k < block.rows; ++k) {
    if (largest.col_of_row[k] == kFree) continue;
    const Index row = left.rows[k], col = left.cols[largest.col_of_row[k]];
    answer.col_of_row[row] = col;
    answer.row_of_col[col] = row;
    answer.pair_cost[row] = task.source.full()->cost(row, col);
  }
  return true;
}

bool pair_leftovers(const Task& task, Capacities room, double ceiling, std::vector<Pair>& pairs) {
  const std::size_t due = room.most_pairs();
  for (const Pair& pair : pairs) --room.rows[pair.row], --room.cols[pair.col];
  std::vector<double> buffer;
  for (Index index = 0; index < task.source.rows && pairs.size() < due; ++index) {
    if (room.rows[index] == 0) continue;
    const Row row = task.source.row(index, buffer);
    task.count_read(row);
    for_each_allowed(row, [&](Index col, double cost) {
      if (cost != ceiling || room.rows[index] == 0 || room.cols[col] == 0) return;
      pairs.push_back({index, col, cost});
      --room.rows[index], --room.cols[col];
    });
  }
  return pairs.size() == due;
}

}  // namespace warmlap
