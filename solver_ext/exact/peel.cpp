#include "exact/peel.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sources/part_reader.hpp"

namespace warmlap {
namespace {

// Computing a slack rounds it by less than this many times the scale's last digit.
constexpr double kRoundings = 8;
// The list may hold this many pairs a row, or this many in all. It is copied once more.
constexpr std::size_t kMostPairsPerRow = 16;
constexpr std::size_t kMostPairsAnyway = 1 << 17;

// Numbers each node by its strongly connected component, as Tarjan does.
std::vector<Index> components(const std::vector<std::vector<Index>>& arcs) {
  const Index nodes = Index(arcs.size());
  std::vector<Index> component(nodes, kFree), found_at(nodes, kFree), earliest(nodes), open;
  std::vector<std::pair<Index, std::size_t>> path;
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

}  // namespace

Peeling::Peeling(const Task& task, const Matching& rounded)
    : task_(task), rounded_(answer_of(rounded, task.limit)) {
  double largest_cost = 0;
  for (Index row = 0; row < task.source.rows; ++row) {
    const bool is_paired = rounded_.col_of_row[row] >= 0;
    largest_cost =
        std::max(largest_cost, std::abs(is_paired ? rounded_.pair_cost[row] : task.limit));
    scale_ = std::max({scale_, largest_cost, std::abs(rounded_.u[row])});
  }
  for (const double price : rounded_.v) scale_ = std::max(scale_, std::abs(price));
  // Duals that dwarf the pairs come from a cost that was not needed, and would prove nothing.
  if (!(scale_ < kOverflowing && scale_ / (4.0 * task.source.rows) <= largest_cost)) return;
  // The slacks of a better answer add up to no more than this one's do, which is rounding.
  const double tolerance =
      2.0 * task.source.rows * (largest_error() + kRoundings * kRounding * scale_);
  is_useful_ = list_pairs_within(tolerance);
  if (is_useful_) cycle_ = cycles(tolerance);
}

double Peeling::slack(Index row, Index col, double cost) const {
  return col < 0 ? task_.limit - rounded_.u[row] : cost - rounded_.v[col] - rounded_.u[row];
}

double Peeling::largest_error() const {
  double lowest = 0;
  const auto reach_of = [&](Index index) { return rounded_.u[index]; };
  PartReader(task_, rounded_.v).sweep(reach_of, [&](Index index, const Row& row) {
    lowest = std::min(lowest, slack(index, kExited, 0));
    for_each_allowed(
        row, [&](Index col, double cost) { lowest = std::min(lowest, slack(index, col, cost)); });
  });
  return -lowest;
}

bool Peeling::list_pairs_within(double tolerance) {
  const std::size_t most = std::max(kMostPairsPerRow * task_.source.rows, kMostPairsAnyway);
  const auto reach_of = [&](Index index) {
    return near_.cols.size() > most ? -kInfinity : rounded_.u[index] + 2 * tolerance;
  };
  PartReader(task_, rounded_.v).sweep(reach_of, [&](Index index, const Row& row) {
    if (near_.cols.size() > most) return;
    for_each_allowed(row, [&](Index col, double cost) {
      if (slack(index, col, cost) <= tolerance) near_.add(col, cost);
    });
    near_.end_row();
  });
  return near_.cols.size() <= most;
}

Index Peeling::owner(Index col) const {
  return col < 0 || rounded_.row_of_col[col] < 0 ? task_.source.rows : rounded_.row_of_col[col];
}

// An arc leads from a node to one whose place it could take.
std::vector<Index> Peeling::cycles(double tolerance) const {
  const Index nobody = task_.source.rows;
  std::vector<std::vector<Index>> arcs(nobody + 1);
  for (Index row = 0; row < nobody; ++row) {
    for (std::int64_t k = near_.row_starts[row]; k < near_.row_starts[row + 1]; ++k) {
      arcs[row].push_back(owner(near_.cols[k]));
    }
    if (slack(row, kExited, 0) <= tolerance) arcs[row].push_back(nobody);
    const Index own = rounded_.col_of_row[row];
    if (own < 0 || -rounded_.v[own] <= tolerance) arcs[nobody].push_back(row);
  }
  return components(arcs);
}

std::unique_ptr<RowSource> Peeling::open_rest() {
  std::vector<Index> members(cycle_.size()), place(task_.source.cols, kFree);
  for (const Index cycle : cycle_) ++members[cycle];
  SparseCopy copy;
  for (Index row = 0; row < task_.source.rows; ++row) {
    if (members[cycle_[row]] == 1) continue;
    rest_.rows.push_back(row);
    for (std::int64_t k = near_.row_starts[row]; k < near_.row_starts[row + 1]; ++k) {
      const Index col = near_.cols[k];
      if (cycle_[owner(col)] != cycle_[row]) continue;
      if (place[col] == kFree) place[col] = Index(rest_.cols.size()), rest_.cols.push_back(col);
      copy.add(place[col], near_.values[k]);
    }
    copy.end_row();
  }
  near_ = {};
  if (rest_.cols.empty()) rest_.rows.clear();
  if (rest_.rows.empty()) return nullptr;
  return std::make_unique<SparseRows>(Index(rest_.rows.size()), Index(rest_.cols.size()), 1,
                                      std::move(copy));
}

std::optional<Answer> Peeling::join(const Answer& rest) const {
  const double allowed = kRoundings * kRounding * scale_ * std::sqrt(task_.source.rows);
  Answer whole = rounded_;
  for (const Index col : rest_.cols) whole.row_of_col[col] = kFree;
  for (std::size_t k = 0; k < rest_.rows.size(); ++k) {
    const Index row = rest_.rows[k], partner = rest.col_of_row[k];
    const Index col = whole.col_of_row[row] = partner < 0 ? kExited : rest_.cols[partner];
    whole.pair_cost[row] = rest.pair_cost[k];
    if (col >= 0) whole.row_of_col[col] = row;
    if (slack(row, col, rest.pair_cost[k]) > allowed) return {};
  }
  for (const Index col : rest_.cols) {
    if (whole.row_of_col[col] == kFree && -whole.v[col] > allowed) return {};
  }
  return whole;
}

}  // namespace warmlap
