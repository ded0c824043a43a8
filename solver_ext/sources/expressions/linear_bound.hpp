// An expression is often one term, times a number, plus something for each row and something for
// each column. Whatever else it has is bounded by its range.
#pragma once

#include <optional>

#include "core/expression.hpp"
#include "core/interrupt.hpp"

namespace warmlap {

// Rows of a few classes may each see offsets of their own in the columns.
inline constexpr Index kMostClassesOfRows = 8;

// No sign * cost is below weight * term + row's offset + column's offset, but for the pairs that a
// term of Pairs lists. An offset of infinity forbids.
struct LinearBound {
  Index class_of(Index row) const { return row_classes ? row_classes[row] : 0; }
  double offsets(Index row, Index col) const { return rows[row] + cols[class_of(row)][col]; }

  double weight = 0;
  Vector<double> rows;
  Vector<Vector<double>> cols;  // For each class of rows.
  const Index* row_classes = nullptr;
  bool has_other_terms = false;  // That are bounded only by their ranges.
  bool has_rebates = false;      // Whether a term of Pairs takes a pair below it.
};

// This share of each part's size outweighs the rounding of any expression.
inline constexpr double kLinearSlack = 0x1p-43;

// Each part is lowered by the share `slack`. The term must never be negative. Returns nothing
// unless the costs rise with it.
std::optional<LinearBound> bound_linearly(const Costs& costs, Index term, double sign,
                                          double slack);

// The other way: weight * points + row's offset + column's offset, to be searched through a tree.
Costs with_offsets(const Costs& points, double weight, Vector<double> rows, Vector<double> cols,
                   Interrupt& interrupt);

}  // namespace warmlap
