#pragma once

#include <algorithm>
#include <cstddef>

#include "core/slab.hpp"
#include "sources/row_source.hpp"

namespace warmlap {

// A matrix of floats, stored in bands of kLanes columns. A kernel walks down a band, and keeps its
// columns' running figures in registers.
class Table {
 public:
  Table(Index rows, Index cols)
      : rows(rows),
        cols(cols),
        padded_cols(round_up(cols, kLanes)),
        values_(offset(0, padded_cols)) {
    std::fill_n(band(padded_cols - kLanes), rows * kLanes, 0.f);
  }

  float& at(Index row, Index col) { return values_.data()[offset(row, col)]; }
  float at(Index row, Index col) const { return values_.data()[offset(row, col)]; }
  float* band(Index first_col) { return values_.data() + offset(0, first_col); }
  const float* band(Index first_col) const { return values_.data() + offset(0, first_col); }

  // `values` is padded.
  void set_row(Index row, const Vector<float>& values) {
    for (Index col = 0; col < cols; col += kLanes) std::copy_n(&values[col], kLanes, &at(row, col));
  }

  const Index rows;
  const Index cols;
  const Index padded_cols;

 private:
  std::size_t offset(Index row, std::size_t col) const {
    return (col / kLanes * rows + row) * kLanes + col % kLanes;
  }

  Slab<float> values_;
};

}  // namespace warmlap
