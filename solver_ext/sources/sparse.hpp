#pragma once

#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include "sources/row_source.hpp"

namespace warmlap {

// Compressed rows in memory of their own.
struct SparseCopy {
  std::vector<std::int64_t> row_starts{0};
  std::vector<Index> cols;
  std::vector<double> values;

  void add(Index col, double value) { cols.push_back(col), values.push_back(value); }
  void end_row() { row_starts.push_back(cols.size()); }
  SparseCosts view() const { return {row_starts.data(), cols.data(), values.data()}; }
};

inline SparseCopy transposed_copy(SparseCosts from, Index rows, Index cols) {
  const std::int64_t entries = from.row_starts[rows];
  SparseCopy to{std::vector<std::int64_t>(cols + 1), std::vector<Index>(entries),
                std::vector<double>(entries)};
  for (std::int64_t k = 0; k < entries; ++k) ++to.row_starts[from.cols[k]];
  std::partial_sum(to.row_starts.begin(), to.row_starts.end(), to.row_starts.begin());
  // Filling each row from its end walks its start back to where it belongs.
  for (Index row = rows; row-- > 0;) {
    for (std::int64_t k = from.row_starts[row]; k < from.row_starts[row + 1]; ++k) {
      const std::int64_t slot = --to.row_starts[from.cols[k]];
      to.cols[slot] = row;
      to.values[slot] = from.values[k];
    }
  }
  return to;
}

class SparseRows final : public RowSource {
 public:
  SparseRows(Index rows, Index cols, double sign, SparseCosts matrix)
      : RowSource(rows, cols, sign), matrix_(matrix) {}
  SparseRows(Index rows, Index cols, double sign, SparseCopy copy)
      : RowSource(rows, cols, sign), copy_(std::move(copy)), matrix_(copy_.view()) {}

  void read(Index first, Index count, std::vector<double>&, Row* out) const override {
    for (Index k = 0; k < count; ++k) {
      const std::int64_t start = matrix_.row_starts[first + k];
      out[k] = {matrix_.values + start, matrix_.cols + start, row_size(first + k), false, sign};
    }
  }

  Index row_size(Index row) const override {
    return Index(matrix_.row_starts[row + 1] - matrix_.row_starts[row]);
  }

 private:
  const SparseCopy copy_;
  const SparseCosts matrix_;
};

}  // namespace warmlap
