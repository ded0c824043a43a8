#include "exact/max_flow.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>
#include <utility>

#include "core/buckets.hpp"

namespace warmlap {
namespace {

constexpr Index kUnreached = -1;
constexpr int kEntriesPerArc = 8;

}  // namespace

MaxFlow::MaxFlow(Capacities capacities, Interrupt& interrupt)
    : capacities_(std::move(capacities)),
      interrupt_(interrupt),
      starts_(capacities_.rows.size() + 1) {}

void MaxFlow::list(const Vector<Pair>& more, double ceiling) {
  const Index rows = Index(capacities_.rows.size());
  const Buckets by_row(rows, Index(more.size()), [&](Index k) { return more[k].row; });
  const auto is_cheaper = [](const Arc& a, const Arc& b) { return a.cost < b.cost; };
  Vector<Arc> arcs;
  arcs.reserve(arcs_.size() + more.size());
  first_slot_.assign(capacities_.cols.size() + 1, 0);
  for (Index row = 0; row < rows; ++row) {
    std::size_t old = std::exchange(starts_[row], arcs.size());
    for (; old < starts_[row + 1] && arcs_[old].cost < ceiling; ++old) arcs.push_back(arcs_[old]);
    const std::size_t kept = arcs.size();
    for (const Index k : by_row[row]) arcs.push_back({more[k].cost, row, more[k].col, false});
    if (arcs.size() > kept) std::sort(arcs.begin() + starts_[row], arcs.end(), is_cheaper);
    interrupt_.poll(kEntriesPerArc * (1 + arcs.size() - starts_[row]));
  }
  starts_[rows] = arcs.size();
  arcs_.swap(arcs);
  for (const Arc& arc : arcs_) {
    std::size_t& slots = first_slot_[arc.col + 1];
    slots += Count(slots) < capacities_.cols[arc.col];
  }
  std::partial_sum(first_slot_.begin(), first_slot_.end(), first_slot_.begin());
  slots_.resize(first_slot_.back());
}

Count MaxFlow::fill_below(double ceiling) {
  keep_flow_below(ceiling);
  while (find_levels(ceiling)) {
    next_arc_ = starts_;
    next_slot_.assign(filled_.size(), 0);
    for (Index row = 0; row < Index(residual_.size()); ++row) {
      while (residual_[row] > 0 && augment_from(row, ceiling)) --residual_[row];
    }
  }
  const Count made = std::accumulate(filled_.begin(), filled_.end(), Count{0});
  assert(made + Capacities::total(residual_) == Capacities::total(capacities_.rows));
  return made;
}

double MaxFlow::worst_saturated() const {
  double worst = -kInfinity;
  for (const Arc& arc : arcs_) worst = arc.is_saturated ? std::max(worst, arc.cost) : worst;
  return worst;
}

Vector<double> MaxFlow::costs_between(double low, double high) const {
  Vector<double> costs;
  for (const Arc& arc : arcs_) {
    if (low <= arc.cost && arc.cost < high) costs.push_back(arc.cost);
  }
  return costs;
}

void MaxFlow::keep_flow_below(double ceiling) {
  residual_ = capacities_.rows;
  filled_.assign(capacities_.cols.size(), 0);
  for (std::size_t k = 0; k < arcs_.size(); ++k) {
    Arc& arc = arcs_[k];
    if (!arc.is_saturated || !(arc.is_saturated = arc.cost < ceiling)) continue;
    --residual_[arc.row];
    slots_[first_slot_[arc.col] + filled_[arc.col]++] = k;
  }
  interrupt_.poll(arcs_.size());
}

// Returns whether a column with room was reached. Paths of any length count, which saves phases.
bool MaxFlow::find_levels(double ceiling) {
  row_level_.assign(residual_.size(), kUnreached), col_level_.assign(filled_.size(), kUnreached);
  Vector<Index> queue;
  for (Index row = 0; row < Index(residual_.size()); ++row) {
    if (residual_[row] > 0) row_level_[row] = 0, queue.push_back(row);
  }
  bool has_found_room = false;
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const Index row = queue[next];
    std::size_t k = starts_[row];
    for (; k < starts_[row + 1] && arcs_[k].cost < ceiling; ++k) {
      const Index col = arcs_[k].col;
      if (arcs_[k].is_saturated || col_level_[col] != kUnreached) continue;
      col_level_[col] = row_level_[row];
      has_found_room |= has_room(col);
      for (Index slot = 0; slot < filled_[col]; ++slot) {
        const Index holder = arcs_[slots_[first_slot_[col] + slot]].row;
        if (row_level_[holder] != kUnreached) continue;
        row_level_[holder] = row_level_[row] + 1, queue.push_back(holder);
      }
    }
    interrupt_.poll(kEntriesPerArc * (1 + k - starts_[row]));
  }
  return has_found_room;
}

// Each arc of the path is to be made, in the place of its column's next slot.
bool MaxFlow::augment_from(Index root, double ceiling) {
  const auto slot_of = [&](Index col) -> std::size_t& {
    return slots_[first_slot_[col] + next_slot_[col]];
  };
  path_.clear();
  for (Index row = root;; interrupt_.poll(kEntriesPerArc)) {
    std::size_t& k = next_arc_[row];
    if (k == starts_[row + 1] || !(arcs_[k].cost < ceiling)) {
      if (path_.empty()) return false;
      ++next_slot_[arcs_[path_.back()].col];
      row = arcs_[path_.back()].row, path_.pop_back();
      continue;
    }
    const Index col = arcs_[k].col;
    if (!arcs_[k].is_saturated && has_room(col)) {
      arcs_[k].is_saturated = true, slots_[first_slot_[col] + filled_[col]++] = k;
      break;
    }
    if (arcs_[k].is_saturated || col_level_[col] != row_level_[row] ||
        next_slot_[col] == filled_[col]) {
      ++k;
    } else if (const Index holder = arcs_[slot_of(col)].row;
               row_level_[holder] == row_level_[row] + 1) {
      path_.push_back(k), row = holder;
    } else {
      ++next_slot_[col];
    }
  }
  for (const std::size_t k : path_) {
    arcs_[std::exchange(slot_of(arcs_[k].col), k)].is_saturated = false;
    arcs_[k].is_saturated = true;
  }
  return true;
}

}  // namespace warmlap
