#include "presolve/big_m.hpp"

#include "exact/max_flow.hpp"

namespace warmlap {
namespace {

// A leftover row first lists this many pairs more than it has room for, and then this many times
// as many.
constexpr Count kFirstSpare = 2, kMoreSpare = 8;

// Each row goes on from where the last one stopped, which spreads them over the columns.
Vector<Pair> some_at_big_m(const Task& task, const Capacities& room, double big_m, Count spare,
                           bool& is_complete) {
  const FullRows* const full = task.source.full();
  Vector<Index> open;
  for (Index col = 0; col < task.source.cols; ++col) {
    if (room.cols[col] > 0) open.push_back(col);
  }
  Vector<Pair> pairs;
  Vector<double> buffer;
  for (Index index = 0, at = 0; index < task.source.rows; ++index) {
    if (room.rows[index] == 0) continue;
    const Row row = full ? Row{} : task.source.row(index, buffer);
    const Index size = full ? Index(open.size()) : row.size;
    Index unread = size;
    for (Count wanted = room.rows[index] + spare; unread > 0 && wanted > 0; --unread) {
      at = at + 1 < size ? at + 1 : 0;
      const Index col = full ? open[at] : row.cols[at];
      if (room.cols[col] > 0 && (full ? full->cost(index, col) : cost_at(row, at)) == big_m)
        pairs.push_back({index, col, big_m}), --wanted;
    }
    task.interrupt.poll(kPadding * Count{size - unread});
    is_complete &= unread == 0;
  }
  return pairs;
}

bool pair_leftovers(const Task& task, Capacities room, double big_m, Vector<Pair>& pairs) {
  const Count due = room.most_pairs() - Count(pairs.size());
  for (const Pair& pair : pairs) --room.rows[pair.row], --room.cols[pair.col];
  for (Count spare = kFirstSpare; due > 0; spare *= kMoreSpare) {
    bool is_complete = true;
    MaxFlow listed(room, task.interrupt);
    listed.list(some_at_big_m(task, room, big_m, spare, is_complete), kInfinity);
    const bool is_filled = listed.fill_below(kInfinity) == due;
    if (!is_filled && !is_complete) continue;
    for (Index row = 0; row < task.source.rows; ++row)
      listed.for_each_listed(row, true, [&](Index col) { pairs.push_back({row, col, big_m}); });
    return is_filled;
  }
  return true;
}

}  // namespace

std::optional<Solution> solve_below_big_m(const Problem& problem, const Task& task, double big_m,
                                          const Solver& solve, Seed& nearly) {
  // A matrix is read fastest as it is. Anything else gains by leaving those pairs out.
  const bool is_read_whole = problem.costs.dense() && !problem.has_capacities();
  Problem limited = is_read_whole ? problem : with_cutoff(problem, just_below(big_m));
  limited.cost_limit = big_m, limited.partial = false;
  Solution solution = solve(limited);
  Vector<Pair>& pairs = solution.pairs;
  const auto is_at_big_m = [&](const Pair& pair) { return pair.cost >= big_m; };
  pairs.erase(std::remove_if(pairs.begin(), pairs.end(), is_at_big_m), pairs.end());
  if (pair_leftovers(task, problem.usable_capacities(), big_m, pairs)) return solution;
  nearly = {std::move(solution.u), std::move(solution.v)}, nearly.pairs = std::move(pairs);
  return {};
}

}  // namespace warmlap
