#include "presolve/peel.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sources/part_reader.hpp"
#include "sources/sparse.hpp"

namespace warmlap {
namespace {

// Computing a slack rounds it by less than this many times the scale's last digit.
constexpr double kRoundingsOfASlack = 8;
// The list may hold this many pairs a row, or this many in all. It is copied once more.
constexpr std::size_t kMostPairsPerRow = 16;
constexpr std::size_t kMostPairsAnyway = 1 << 17;

// Numbers each node by its strongly connected component, as Tarjan (1972) does.
Vector<Index> components(const Vector<Vector<Index>>& arcs) {
  const Index nodes = Index(arcs.size());
  Vector<Index> component(nodes, kFree), found_at(nodes, kFree), earliest(nodes), open;
  Vector<std::pair<Index, std::size_t>> path;
  Index clock = 0;
  const auto enter = [&](Index node) {
    found_at[node] = earliest[node] = clock++;
    open.push_back(node);
    path.emplace_back(node, 0);
  };
  for (Index root = 0; root < nodes; ++root) {
    if (found_at[root] == kFree) enter(root);
    while (!path.empty()) {
      const auto [node, arc] = path.back();
      if (arc < arcs[node].size()) {
        const Index next = arcs[node][arc];
        if (found_at[next] == kFree) {
          enter(next);
          continue;
        }
        if (component[next] == kFree) earliest[node] = std::min(earliest[node], earliest[next]);
        ++path.back().second;
        continue;
      }
      path.pop_back();
      while (earliest[node] == found_at[node] && component[node] == kFree) {
        component[open.back()] = node;
        open.pop_back();
      }
    }
  }
  return component;
}

double largest_payment(const Solution& rounded, double limit) {
  double largest = rounded.pairs.size() < rounded.u.size() ? std::abs(limit) : 0;
  for (const Pair& pair : rounded.pairs) largest = std::max(largest, std::abs(pair.cost));
  return largest;
}

class Peeling {
 public:
  Peeling(const Task& task, const Solution& rounded)
      : task_(task), rounded_(rounded), col_of_row_(task.source.rows, kAtDummy) {
    for (const Pair& pair : rounded.pairs) col_of_row_[pair.row] = pair.col;
    row_of_col_ = partners_of(col_of_row_, task.source.cols);
  }

  // Returns nothing if too many pairs are nearly tight.
  std::optional<Costs> near_ties(double scale) {
    // The slacks of a better answer add up to no more than this one's do, which is rounding.
    const double tolerance =
        2.0 * task_.source.rows * (largest_error() + kRoundingsOfASlack * kRounding * scale);
    const std::optional<SparseCopy> near = pairs_within(tolerance);
    if (!near) return {};
    const Vector<Index> cycle = cycles(*near, tolerance);
    Vector<Index> members(cycle.size()), place(task_.source.cols, kFree);
    for (const Index each : cycle) ++members[each];
    SparseCopy copy;
    for (Index row = 0; row < task_.source.rows; ++row) {
      if (members[cycle[row]] == 1) continue;
      rest_.rows.push_back(row);
      for (std::int64_t k = near->row_starts[row]; k < near->row_starts[row + 1]; ++k) {
        const Index col = near->cols[k];
        if (cycle[owner(col)] != cycle[row]) continue;
        if (place[col] == kFree) place[col] = Index(rest_.cols.size()), rest_.cols.push_back(col);
        copy.add(place[col], near->values[k]);
      }
      copy.end_row();
    }
    return std::move(copy).finish(Index(rest_.cols.size()));
  }

  // Returns nothing if the rounded duals do not prove it.
  std::optional<Solution> join(const Solution& rest, double scale) const {
    const double allowed = kRoundingsOfASlack * kRounding * scale * std::sqrt(task_.source.rows);
    Solution whole{{}, rounded_.u, rounded_.v};
    const Vector<Index> place = partners_of(rest_.rows, task_.source.rows);
    for (const Pair& pair : rounded_.pairs) {
      if (place[pair.row] == kFree) whole.pairs.push_back(pair);
    }
    for (const Pair& pair : rest.pairs)
      whole.pairs.push_back({rest_.rows[pair.row], rest_.cols[pair.col], pair.cost});
    Vector<char> has_row(task_.source.rows), has_col(task_.source.cols);
    for (const Pair& pair : whole.pairs) {
      has_row[pair.row] = has_col[pair.col] = true;
      if (slack(pair.row, pair.col, pair.cost) > allowed) return {};
    }
    for (const Index row : rest_.rows) {
      if (!has_row[row] && slack(row, kAtDummy, 0) > allowed) return {};
    }
    for (const Index col : rest_.cols) {
      if (!has_col[col] && -whole.v[col] > allowed) return {};
    }
    return whole;
  }

 private:
  double slack(Index row, Index col, double cost) const {
    return col < 0 ? task_.limit - rounded_.u[row] : cost - rounded_.v[col] - rounded_.u[row];
  }

  double largest_error() const {
    double lowest = 0;
    const auto reach_of = [&](Index index) { return rounded_.u[index]; };
    PartReader(task_, rounded_.v).sweep(reach_of, [&](Index index, const Row& row) {
      lowest = std::min(lowest, slack(index, kAtDummy, 0));
      for_each_allowed(
          row, [&](Index col, double cost) { lowest = std::min(lowest, slack(index, col, cost)); });
    });
    return -lowest;
  }

  std::optional<SparseCopy> pairs_within(double tolerance) const {
    const std::size_t most = std::max(kMostPairsPerRow * task_.source.rows, kMostPairsAnyway);
    SparseCopy near;
    const auto reach_of = [&](Index index) {
      return near.cols.size() > most ? -kInfinity : rounded_.u[index] + 2 * tolerance;
    };
    PartReader(task_, rounded_.v).sweep(reach_of, [&](Index index, const Row& row) {
      if (near.cols.size() > most) return;
      for_each_allowed(row, [&](Index col, double cost) {
        if (slack(index, col, cost) <= tolerance) near.add(col, cost);
      });
      near.end_row();
    });
    if (near.cols.size() > most) return {};
    return near;
  }

  // A node of the graph: the row that has the column, or one more for the spare ones and the dummy.
  Index owner(Index col) const {
    return row_of_col_[col] < 0 ? task_.source.rows : row_of_col_[col];
  }

  // An arc leads from a node to one whose place it could take.
  Vector<Index> cycles(const SparseCopy& near, double tolerance) const {
    const Index nobody = task_.source.rows;
    Vector<Vector<Index>> arcs(nobody + 1);
    for (Index row = 0; row < nobody; ++row) {
      for (std::int64_t k = near.row_starts[row]; k < near.row_starts[row + 1]; ++k)
        arcs[row].push_back(owner(near.cols[k]));
      if (slack(row, kAtDummy, 0) <= tolerance) arcs[row].push_back(nobody);
      const Index own = col_of_row_[row];
      if (own < 0 || -rounded_.v[own] <= tolerance) arcs[nobody].push_back(row);
      task_.interrupt.poll(kLanes * arcs[row].size());
    }
    return components(arcs);
  }

  const Task& task_;
  const Solution& rounded_;
  Vector<Index> col_of_row_, row_of_col_;
  Lines rest_;
};

}  // namespace

double scale_of(const Solution& rounded, double limit) {
  double scale = largest_payment(rounded, limit);
  for (const double dual : rounded.u) scale = std::max(scale, std::abs(dual));
  for (const double dual : rounded.v) scale = std::max(scale, std::abs(dual));
  return scale;
}

std::optional<Solution> solve_the_near_ties(const Task& task, const Solution& rounded,
                                            const Solver& solve) {
  const double scale = scale_of(rounded, task.limit);
  // Duals that dwarf the pairs come from a cost that was not needed, and would prove nothing.
  if (!(scale < kOverflowing)) return {};
  if (scale / (4.0 * task.source.rows) > largest_payment(rounded, task.limit)) return {};
  Peeling peeling(task, rounded);
  const std::optional<Costs> rest = peeling.near_ties(scale);
  if (!rest) return {};
  return peeling.join(solve({*rest, 1, task.limit}), scale);
}

}  // namespace warmlap
