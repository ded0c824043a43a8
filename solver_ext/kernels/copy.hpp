// Copies costs of any type and layout into rows of doubles.
#pragma once

#include "kernels/simd.hpp"

namespace warmlap {
namespace {

// A transposed matrix is fetched this many columns ahead.
constexpr Index kColumnsAhead = 32;

void copy_row(const Row& row, double* out) {
  with_entries(row, [=, size = row.size](auto costs) {
    Index k = 0;
    for (; k + kWidth <= size; k += kWidth) store(out + k, costs.vector(k));
    for (; k < size; ++k) out[k] = costs[k];
  });
}

void forbid_above(double* costs, std::size_t count, double sign, double cutoff) {
  const double forbidden = sign * kInfinity;
  std::size_t k = 0;
  for (; k + kWidth <= count; k += kWidth)
    store(costs + k, sign * load(costs + k) > cutoff ? splat(forbidden) : load(costs + k));
  for (; k < count; ++k) costs[k] = sign * costs[k] > cutoff ? forbidden : costs[k];
}

// Each round swaps one bit of the vector's number with that bit of the lane's.
template <Index bit = kWidth / 2>
[[gnu::always_inline]] inline void transpose(Vec (&tile)[kWidth]) {
  if constexpr (bit > 0) {
    Wholes has_bit = {};
    for (Index lane = 0; lane < kWidth; ++lane) has_bit[lane] = lane & bit ? -1 : 0;
    for (Index k = 0; k < kWidth; ++k) {
      if (k & bit) continue;
      const Vec low = tile[k], high = tile[k + bit];
      tile[k] = has_bit ? swapped<bit>(high) : low;
      tile[k + bit] = has_bit ? high : swapped<bit>(low);
    }
    transpose<bit / 2>(tile);
  }
}

// The last tiles overlap those before them.
template <class Costs>
void copy_turned(Costs costs, std::ptrdiff_t col_stride, const Strip& out) {
  for (Index next_col = 0; next_col < out.cols; next_col += kWidth) {
    const Index col = next_col + kWidth <= out.cols ? next_col : out.cols - kWidth;
    const std::ptrdiff_t ahead = col + kWidth + kColumnsAhead <= out.cols ? kColumnsAhead : 0;
    for (Index k = 0; k < kWidth; ++k)
      __builtin_prefetch(costs.stored + (col + k + ahead) * col_stride + out.rows - 1);
    for (Index next_row = 0; next_row < out.rows; next_row += kWidth) {
      const Index row = next_row + kWidth <= out.rows ? next_row : out.rows - kWidth;
      Vec tile[kWidth];
      for (Index k = 0; k < kWidth; ++k) {
        const Costs column{costs.stored + (col + k) * col_stride};
        __builtin_prefetch(column.stored + ahead * col_stride + row);
        tile[k] = column.vector(row);
      }
      transpose(tile);
      for (Index k = 0; k < kWidth; ++k) store(out.data + (row + k) * out.stride + col, tile[k]);
    }
  }
}

void copy_rows(const DenseCosts& matrix, double sign, Index first, const Strip& out) {
  with_entries({matrix.data, nullptr, 0, matrix.is_float32, sign}, [&](auto costs) {
    costs.stored += first * matrix.row_stride;
    if (matrix.row_stride == 1 && out.rows >= kWidth && out.cols >= kWidth)
      return copy_turned(costs, matrix.col_stride, out);
    for (Index row = 0; row < out.rows; ++row) {
      const auto* from = costs.stored + row * matrix.row_stride;
      double* const to = out.data + row * out.stride;
      if (matrix.col_stride == 1) {
        copy_row({from, nullptr, out.cols, matrix.is_float32, sign}, to);
      } else {
        for (Index col = 0; col < out.cols; ++col) to[col] = sign * from[col * matrix.col_stride];
      }
    }
  });
}

}  // namespace
}  // namespace warmlap
