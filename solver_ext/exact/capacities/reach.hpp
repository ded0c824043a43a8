// Whether one more pair could be made, at any cost.
#pragma once

#include <optional>

#include "core/buckets.hpp"
#include "exact/capacities/slots.hpp"

namespace warmlap {

// The columns that a row at the dummy column could take, those that their rows could take, and so
// on. Empty as soon as one has room. Those that it has found are hidden meanwhile, so that reads
// pass them over.
template <class Pricing, class HasRoom>
std::optional<Vector<Index>> columns_beyond_relief(const Task& task, Pricing& pricing,
                                                   Slots<Pricing>& slots, HasRoom has_room) {
  using Number = typename Pricing::Number;
  const Vector<Pair> pairs = slots.pairs();
  const Buckets by_col(slots.dummy, Index(pairs.size()), [&](Index k) { return pairs[k].col; });
  Vector<Index> rows, cols;
  Vector<char> has_row(task.source.rows);
  for (Index row = 0; row < task.source.rows; ++row) {
    if (slots[row].unmatched > 0) has_row[row] = true, rows.push_back(row);
  }

  const Vector<Number> true_price = pricing.price;
  const Number hidden = Number{} - pricing.infinity;
  bool has_found_room = false;
  const auto reach = [&](Index col) {
    if (!(hidden < std::exchange(pricing.price[col], hidden))) return;
    cols.push_back(col);
    has_found_room |= has_room(col);
    for (const Index k : by_col[col]) {
      if (!std::exchange(has_row[pairs[k].row], true)) rows.push_back(pairs[k].row);
    }
  };
  for (std::size_t next = 0; next < rows.size() && !has_found_room; ++next)
    slots.for_each_other_column(rows[next], reach);
  pricing.price = true_price;
  pricing.note_prices();
  if (has_found_room) return {};
  return cols;
}

}  // namespace warmlap
