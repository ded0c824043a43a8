#pragma once

#include <algorithm>
#include <cstddef>

#include "core/slab.hpp"
#include "sources/row_source.hpp"

namespace warmlap {

// A matrix whose rows are contiguous, read in place.
template <class Stored>
class ContiguousRows final : public FullRows {
 public:
  ContiguousRows(Index rows, Index cols, double sign, const Stored* data, std::ptrdiff_t row_stride)
      : FullRows(rows, cols, sign), data_(data), row_stride_(row_stride) {}

  void read(Index first, Index count, std::vector<double>&, Row* out) const override {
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

// Any other layout, most often a transposed one. Gathering one row costs a cache miss per entry, so
// sweeps gather a strip of neighbours at once, and a hard problem gets a packed copy.
template <class Stored>
class StridedRows final : public FullRows {
 public:
  StridedRows(Index rows, Index cols, double sign, const Stored* data, std::ptrdiff_t row_stride,
              std::ptrdiff_t col_stride)
      : FullRows(rows, cols, sign), data_(data), row_stride_(row_stride), col_stride_(col_stride) {}

  void read(Index first, Index count, std::vector<double>& buffer, Row* out) const override {
    const std::ptrdiff_t size = cols;
    const Stored* packed = packed_.data();
    if (!packed) gather(first, count, buffer);
    for (Index k = 0; k < count; ++k) {
      out[k] = packed ? Row{packed + (first + k) * size, nullptr, cols, sizeof(Stored) == 4, sign}
                      : Row{&buffer[k * size], nullptr, cols, false, sign};
    }
  }

  void pick(Index row, const Index* wanted, Index count, double* out) const override {
    const Stored* costs = data_ + row * row_stride_;
    for (Index k = 0; k < count; ++k) out[k] = sign * costs[wanted[k] * col_stride_];
  }

  std::optional<DenseCosts> matrix() const override {
    return DenseCosts{data_, sizeof(Stored) == 4, row_stride_, col_stride_};
  }

  void expect_rereads() override {
    if (packed_.data()) return;
    packed_ = Slab<Stored>(std::size_t(rows) * cols);
    std::vector<double> buffer;
    for (Index first = 0; first < rows; first += kStripRows) {
      const Index count = std::min(kStripRows, rows - first);
      gather(first, count, buffer);
      std::copy_n(buffer.data(), std::size_t(count) * cols,
                  packed_.data() + std::size_t(first) * cols);
    }
  }

 private:
  void gather(Index first, Index count, std::vector<double>& buffer) const {
    buffer.resize(std::max(buffer.size(), std::size_t(count) * cols));
    kernels().copy_rows(*matrix(), 1, first, {buffer.data(), count, cols, cols});
  }

  const Stored* data_;
  std::ptrdiff_t row_stride_;
  std::ptrdiff_t col_stride_;
  Slab<Stored> packed_;
};

}  // namespace warmlap
