// The rows of a matrix that is stored.
#pragma once

#include "core/interrupt.hpp"
#include "core/slab.hpp"
#include "sources/row_source.hpp"

namespace warmlap {

// A matrix whose rows are contiguous, read in place.
template <class Stored>
class ContiguousRows final : public FullRows {
 public:
  ContiguousRows(Index rows, Index cols, double sign, const DenseCosts& matrix)
      : FullRows(rows, cols, sign),
        data_(static_cast<const Stored*>(matrix.data)),
        row_stride_(matrix.row_stride) {}

  void read(Index first, Index count, Vector<double>&, Row* out) const override {
    for (Index k = 0; k < count; ++k) {
      out[k] = {data_ + (first + k) * row_stride_, nullptr, cols, sizeof(Stored) == 4, sign};
    }
  }

  void pick(Index row, const Index* wanted, Index count, double* out) const override {
    for (Index k = 0; k < count; ++k) out[k] = sign * data_[row * row_stride_ + wanted[k]];
  }

  std::optional<DenseCosts> matrix() const override {
    return DenseCosts{data_, sizeof(Stored) == 4, row_stride_, 1};
  }

 private:
  const Stored* data_;
  std::ptrdiff_t row_stride_;
};

// Any other matrix: transposed, with a cutoff, or some lines of a larger one. A transposed row
// costs a cache miss per entry, so sweeps build a strip of neighbours at once. A hard problem gets
// a packed copy, if there is room for one.
template <class Stored>
class BuiltRows final : public FullRows {
 public:
  BuiltRows(Index rows, Index cols, double sign, const DenseCosts& matrix, double cutoff)
      : FullRows(rows, cols, sign), matrix_(matrix), cutoff_(cutoff) {}

  void read(Index first, Index count, Vector<double>& buffer, Row* out) const override {
    const std::size_t size = cols;
    const Stored* packed = packed_.data();
    if (!packed) build(first, count, buffer);
    for (Index k = 0; k < count; ++k) {
      out[k] = packed ? Row{packed + (first + k) * size, nullptr, cols, sizeof(Stored) == 4, sign}
                      : Row{&buffer[k * size], nullptr, cols, false, sign};
    }
  }

  void pick(Index row, const Index* wanted, Index count, double* out) const override {
    const Stored* costs = start_of(row);
    for (Index k = 0; k < count; ++k) {
      const double cost = sign * costs[offset_of(wanted[k])];
      out[k] = cost > cutoff_ ? kInfinity : cost;
    }
  }

  std::optional<DenseCosts> matrix() const override {
    return matrix_.rows || cutoff_ < kInfinity ? std::nullopt : std::optional(matrix_);
  }

  void expect_rereads(Interrupt& interrupt) override {
    const std::size_t size = cols;
    if (packed_.data() || !MemoryBudget::has_room_to_copy(double(rows) * size * sizeof(Stored)))
      return;
    Slab<Stored> packed(rows * size);
    Vector<double> buffer;
    for (Index first = 0; first < rows; first += kStripRows) {
      const Index count = std::min(kStripRows, rows - first);
      build(first, count, buffer);
      std::copy_n(buffer.data(), count * size, packed.data() + first * size);
      interrupt.poll(count * size);
    }
    packed_ = std::move(packed);
  }

 private:
  const Stored* start_of(Index row) const {
    return static_cast<const Stored*>(matrix_.data) +
           (matrix_.rows ? matrix_.rows[row] : row) * matrix_.row_stride;
  }
  std::ptrdiff_t offset_of(Index col) const {
    return (matrix_.cols ? matrix_.cols[col] : col) * matrix_.col_stride;
  }

  void build(Index first, Index count, Vector<double>& buffer) const {
    const std::size_t size = cols;
    buffer.resize(std::max(buffer.size(), count * size));
    double* const out = buffer.data();
    if (!matrix_.rows) {
      kernels().copy_rows(matrix_, 1, first, {out, count, cols, cols});
    } else if (matrix_.runs_down_the_columns()) {
      const Stored* starts[kStripRows];
      for (Index k = 0; k < count; ++k) starts[k] = start_of(first + k);
      for (Index col = 0; col < cols; ++col) {
        for (Index k = 0; k < count; ++k) out[k * size + col] = starts[k][offset_of(col)];
      }
    } else {
      for (Index k = 0; k < count; ++k) {
        const Stored* costs = start_of(first + k);
        for (Index col = 0; col < cols; ++col) out[k * size + col] = costs[offset_of(col)];
      }
    }
    if (cutoff_ < kInfinity) kernels().forbid_above(out, count * size, sign, cutoff_);
  }

  const DenseCosts matrix_;
  const double cutoff_;
  Slab<Stored> packed_;
};

}  // namespace warmlap
