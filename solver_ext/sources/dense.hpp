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
    if (!packed) {
      buffer.resize(std::max<std::size_t>(buffer.size(), count * size));
      gather(first, count, buffer.data());
    }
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
    for (Index first = 0; first < rows; first += kStripRows) {
      gather(first, std::min(kStripRows, rows - first), packed_.data() + std::size_t(first) * cols);
    }
  }

 private:
  static constexpr Index kTile = 8;
  static constexpr Index kTilesAhead = 4;

  template <class Out>
  void gather(Index first, Index count, Out* out) const {
    const std::ptrdiff_t size = cols;
    for (Index begin = 0; begin < cols; begin += kTile) {
      const Index width = std::min(kTile, cols - begin);
      const Stored* tile = data_ + first * row_stride_ + begin * col_stride_;
      for (Index k = 0; k < count; ++k) {
        if (begin + kTilesAhead * kTile + kTile <= cols)
          prefetch(tile + kTilesAhead * kTile * col_stride_, k, count);
        const Stored* from = tile + k * row_stride_;
        Out* to = out + k * size + begin;
        if (width == kTile) {
          for (Index col = 0; col < kTile; ++col) to[col] = from[col * col_stride_];
        } else {
          for (Index col = 0; col < width; ++col) to[col] = from[col * col_stride_];
        }
      }
    }
  }

  // Step `k` of `count` fetches its share of a tile.
  void prefetch(const Stored* tile, Index k, Index count) const {
    __builtin_prefetch(tile + k % kTile * col_stride_ + (k - k % kTile) * row_stride_);
    if (k < kTile) __builtin_prefetch(tile + k * col_stride_ + (count - 1) * row_stride_);
    asm volatile("");
  }

  const Stored* data_;
  std::ptrdiff_t row_stride_;
  std::ptrdiff_t col_stride_;
  Slab<Stored> packed_;
};

}  // namespace warmlap
