// Costs in compressed rows.
#pragma once

#include "core/interrupt.hpp"
#include "sources/row_source.hpp"

namespace warmlap {

// Builds sparse costs, one row after another.
struct SparseCopy {
  Vector<std::int64_t> row_starts{0};
  Vector<Index> cols;
  Vector<double> values;

  void add(Index col, double value) { cols.push_back(col), values.push_back(value); }
  void end_row() { row_starts.push_back(cols.size()); }

  Costs finish(Index width) && {
    cols.reserve(1);  // Null would stand for full rows.
    const auto own = std::make_shared<SparseCopy>(std::move(*this));
    return {Index(own->row_starts.size() - 1), width,
            SparseCosts{own->row_starts.data(), own->cols.data(), own->values.data()}, own};
  }
};

inline Costs transposed_copy(const Costs& costs, Interrupt& interrupt) {
  const SparseCosts& from = *costs.sparse();
  const std::int64_t entries = from.row_starts[costs.rows];
  SparseCopy to{Vector<std::int64_t>(costs.cols + 1), Vector<Index>(entries),
                Vector<double>(entries)};
  for (std::int64_t k = 0; k < entries; ++k) ++to.row_starts[from.cols[k]];
  std::partial_sum(to.row_starts.begin(), to.row_starts.end(), to.row_starts.begin());
  // Filling each row from its end walks its start back to where it belongs.
  for (Index row = costs.rows; row-- > 0;) {
    for (std::int64_t k = from.row_starts[row]; k < from.row_starts[row + 1]; ++k) {
      const std::int64_t slot = --to.row_starts[from.cols[k]];
      to.cols[slot] = row;
      to.values[slot] = from.values[k];
    }
    interrupt.poll(kPadding * (from.row_starts[row + 1] - from.row_starts[row]));
  }
  return std::move(to).finish(costs.rows);
}

// A NaN stays, for whoever checks the costs.
inline Costs copy_within(const Costs& costs, double sign, double cutoff, Interrupt& interrupt) {
  const SparseCosts& from = *costs.sparse();
  SparseCopy to;
  for (Index row = 0; row < costs.rows; ++row, to.end_row()) {
    for (std::int64_t k = from.row_starts[row]; k < from.row_starts[row + 1]; ++k) {
      if (!(sign * from.values[k] > cutoff)) to.add(from.cols[k], from.values[k]);
    }
    interrupt.poll(kPadding * (from.row_starts[row + 1] - from.row_starts[row]));
  }
  return std::move(to).finish(costs.cols);
}

class SparseRows final : public RowSource {
 public:
  SparseRows(const Costs& costs, double sign)
      : RowSource(costs.rows, costs.cols, sign), matrix_(*costs.sparse()), owner_(costs.owner) {}

  void read(Index first, Index count, Vector<double>&, Row* out) const override {
    for (Index k = 0; k < count; ++k) {
      const std::int64_t start = matrix_.row_starts[first + k];
      out[k] = {matrix_.values + start, matrix_.cols + start, row_size(first + k), false, sign};
    }
  }

  Index row_size(Index row) const override {
    return Index(matrix_.row_starts[row + 1] - matrix_.row_starts[row]);
  }

 private:
  const SparseCosts matrix_;
  const std::shared_ptr<const void> owner_;
};

}  // namespace warmlap
