#pragma once

#include <algorithm>
#include <numeric>

#include "sources/row_source.hpp"

namespace warmlap {

class SparseRows final : public RowSource {
 public:
  // With `transposed`, `matrix` has `cols` rows, and is copied once into the other order.
  SparseRows(Index rows, Index cols, double sign, SparseCosts matrix, bool transposed)
      : RowSource(rows, cols, sign), matrix_(transposed ? transpose(matrix) : matrix) {}

  void read(Index first, Index count, std::vector<double>&, Row* out) const override {
    for (Index k = 0; k < count; ++k) {
      const std::int64_t start = matrix_.row_starts[first + k];
      out[k] = {matrix_.values + start, matrix_.cols + start, row_size(first + k), false, sign};
    }
  }

  void pick(Index row, const Index* wanted, Index count, double* out) const override {
    const Index *begin = matrix_.cols + matrix_.row_starts[row], *end = begin + row_size(row);
    for (Index k = 0; k < count; ++k) {
      const Index* found = std::find(begin, end, wanted[k]);
      out[k] = found == end ? kInfinity : sign * matrix_.values[found - matrix_.cols];
    }
  }

  Index row_size(Index row) const override {
    return Index(matrix_.row_starts[row + 1] - matrix_.row_starts[row]);
  }

  bool is_sparse() const override { return true; }

 private:
  SparseCosts transpose(SparseCosts from) {
    const std::int64_t entries = from.row_starts[cols];
    own_starts_.assign(rows + 1, 0);
    own_cols_.resize(entries);
    own_values_.resize(entries);
    for (std::int64_t k = 0; k < entries; ++k) ++own_starts_[from.cols[k]];
    std::partial_sum(own_starts_.begin(), own_starts_.end(), own_starts_.begin());
    // Filling each row from its end walks its start back to where it belongs.
    for (Index col = cols; col-- > 0;) {
      for (std::int64_t k = from.row_starts[col]; k < from.row_starts[col + 1]; ++k) {
        const std::int64_t slot = --own_starts_[from.cols[k]];
        own_cols_[slot] = col;
        own_values_[slot] = from.values[k];
      }
    }
    return {own_starts_.data(), own_cols_.data(), own_values_.data()};
  }

  std::vector<std::int64_t> own_starts_;
  std::vector<Index> own_cols_;
  std::vector<double> own_values_;
  SparseCosts matrix_;
};

}  // namespace warmlap
