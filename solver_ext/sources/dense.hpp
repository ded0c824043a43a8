#pragma once

#include <algorithm>
#include <cstddef>
#include <type_traits>

#include "slab.hpp"
#include "sources/row_source.hpp"

namespace warmlap {

// A matrix whose rows are contiguous, read in place.
template <class Stored>
class ContiguousRows final : public RowSource {
 public:
  ContiguousRows(Index rows, Index cols, double sign, const Stored* data, std::ptrdiff_t row_stride)
      : RowSource(rows, cols, sign), data_(data), row_stride_(row_stride) {}

  void read(Index first, Index count, std::vector<double>&, Row* out) const override {
    for (Index k = 0; k < count; ++k) {
      out[k] = {data_ + (first + k) * row_stride_, nullptr, cols, sizeof(Stored) == 4, sign};
    }
  }

  const double* packed_doubles() const override {
    if constexpr (std::is_same_v<Stored, double>) {
      if (row_stride_ == cols) return data_;
    }
    return nullptr;
  }

 private:
  const Stored* data_;
  std::ptrdiff_t row_stride_;
};

// Any other layout, most often a transposed one. Gathering one row costs a cache miss per entry, so
// sweeps gather a strip of neighbours at once, and a hard problem gets a packed copy.
template <class Stored>
class StridedRows final : public RowSource {
 public:
  StridedRows(Index rows, Index cols, double sign, const Stored* data, std::ptrdiff_t row_stride,
              std::ptrdiff_t col_stride)
      : RowSource(rows, cols, sign),
        data_(data),
        row_stride_(row_stride),
        col_stride_(col_stride) {}

  void read(Index first, Index count, std::vector<double>& buffer, Row* out) const override {
    const std::ptrdiff_t size = cols;
    const Stored* packed = packed_.data();
    if (!packed) {
      buffer.resize(std::max<std::size_t>(buffer.size(), count * size));
      gather(first, count, buffer.data());
    }
    for (Index k = 0; k < count; ++k) {
      out[k] = packed ? Row{packed + (first + k) * size, nullptr, cols, sizeof(Stored) == 4, sign}
                      : Row{&buffer[k * size], nullptr, cols, false, sign};
    }
  }

  void expect_rereads() override {
    if (packed_.data()) return;
    packed_ = Slab<Stored>(std::size_t(rows) * cols);
    for (Index first = 0; first < rows; first += kStripRows) {
      gather(first, std::min(kStripRows, rows - first), packed_.data() + std::size_t(first) * cols);
    }
  }

 private:
  static constexpr Index kColumnsAhead = 24;

  template <class Out>
  void gather(Index first, Index count, Out* out) const {
    const std::ptrdiff_t size = cols;
    for (Index col = 0; col < cols; ++col) {
      const Stored* from = data_ + first * row_stride_ + col * col_stride_;
      if (col + kColumnsAhead < cols) {
        __builtin_prefetch(from + kColumnsAhead * col_stride_ + (count - 1) * row_stride_);
        __builtin_prefetch(from + kColumnsAhead * col_stride_);
      }
      for (Index k = 0; k < count; ++k) out[k * size + col] = from[k * row_stride_];
    }
  }

  const Stored* data_;
  std::ptrdiff_t row_stride_;
  std::ptrdiff_t col_stride_;
  Slab<Stored> packed_;
};

}  // namespace warmlap
