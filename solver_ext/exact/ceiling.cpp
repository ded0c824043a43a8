#include "exact/ceiling.hpp"

#include <algorithm>
#include <cmath>

#include "exact/graph.hpp"
#include "exact/most_pairs.hpp"
#include "sources/derived.hpp"

namespace warmlap {
namespace {

// A leftover row first lists this many pairs more than it has room for, and then this many times
// as many.
constexpr Count kFirstSpare = 2, kMoreSpare = 8;

// Each row goes on from where the last one stopped, which spreads them over the columns.
std::vector<Pair> some_at_the_ceiling(const Task& task, const Capacities& room, double ceiling,
                                      Count spare, bool& is_complete) {
  std::vector<Pair> pairs;
  std::vector<double> buffer;
  Index at = 0;
  for (Index index = 0; index < task.source.rows; ++index) {
    if (room.rows[index] == 0) continue;
    const Row row = task.source.row(index, buffer);
    task.count_read(row);
    Index unread = row.size;
    for (Count wanted = room.rows[index] + spare; unread > 0 && wanted > 0; --unread) {
      at = at + 1 < row.size ? at + 1 : 0;
      if (cost_at(row, at) != ceiling || room.cols[col_at(row, at)] == 0) continue;
      pairs.push_back({index, col_at(row, at), ceiling}), --wanted;
    }
    is_complete &= unread == 0;
  }
  return pairs;
}

}  // namespace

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
  const Count due = room.most_pairs() - Count(pairs.size());
  for (const Pair& pair : pairs) --room.rows[pair.row], --room.cols[pair.col];
  for (Count spare = kFirstSpare; due > 0; spare *= kMoreSpare) {
    bool is_complete = true;
    MostPairs listed(room, task.interrupt);
    listed.list(some_at_the_ceiling(task, room, ceiling, spare, is_complete), kInfinity);
    if (listed.fill_below(kInfinity) == due) {
      for (Index row = 0; row < task.source.rows; ++row)
        listed.for_each_listed(row, true, [&](Index col) { pairs.push_back({row, col, ceiling}); });
      break;
    }
    if (is_complete) return false;
  }
  return true;
}

}  // namespace warmlap
