// Kernels for points of many dimensions.
#pragma once

#include <type_traits>

#include "kernels/metrics.hpp"

namespace warmlap {
namespace {

// Every instruction set keeps this many partial sums, so that all round alike.
constexpr Index kPartialSums = 16, kSumVectors = kPartialSums / kWidth;

using Ints = std::int32_t __attribute__((vector_size(8 * kWidth)));
using HalfInts = std::int32_t __attribute__((vector_size(4 * kWidth)));
constexpr Index kInts = 2 * kWidth;

// Each lane holds a Duo.
inline Ints duo_products(Ints a, Ints b) {
#if defined(__AVX512F__)
  return Ints(_mm512_madd_epi16(__m512i(a), __m512i(b)));
#elif defined(__AVX2__)
  return Ints(_mm256_madd_epi16(__m256i(a), __m256i(b)));
#elif defined(__SSE2__)
  return Ints(_mm_madd_epi16(__m128i(a), __m128i(b)));
#else
  return (a >> 16) * (b >> 16) + ((a << 16) >> 16) * ((b << 16) >> 16);
#endif
}

template <class Kernel>
inline void with_coordinates(const Coordinates& points, Kernel kernel) {
  points.is_float32 ? kernel(static_cast<const float*>(points.data))
                    : kernel(static_cast<const double*>(points.data));
}

template <class Stored>
double squared_length(const Stored* vector, Index dimensions) {
  constexpr Index kSums = 16;
  double sums[kSums] = {};
  Index d = 0;
  for (; d + kSums <= dimensions; d += kSums) {
    for (Index k = 0; k < kSums; ++k) sums[k] += double(vector[d + k]) * double(vector[d + k]);
  }
  for (Index half = kSums / 2; half > 0; half /= 2) {
    for (Index k = 0; k < half; ++k) sums[k] += sums[k + half];
  }
  for (; d < dimensions; ++d) sums[0] += double(vector[d]) * double(vector[d]);
  return sums[0];
}

void squared_lengths(const Coordinates& vectors, Index count, Index dimensions, double* out) {
  for (std::int64_t k = 0; k < count; ++k) {
    out[k] =
        vectors.is_float32
            ? squared_length(static_cast<const float*>(vectors.data) + k * dimensions, dimensions)
            : squared_length(static_cast<const double*>(vectors.data) + k * dimensions, dimensions);
  }
}

void widen(const Coordinates& points, Index index, Index dimensions, double* out) {
  with_coordinates(points, [&](const auto* all) {
    const double scale = points.scales ? points.scales[index] : 1;
    for (Index d = 0; d < dimensions; ++d)
      out[d] = all[std::int64_t{index} * dimensions + d] * scale;
  });
}

// What one coordinate adds to a cost.
template <bool is_dot, class T>
inline T term_of(T own, T other) {
  return is_dot ? own * other : (own - other) * (own - other);
}

template <class Kernel>
inline void with_terms(const Coordinates& points, Metric metric, Kernel kernel) {
  with_coordinates(points, [&](const auto* all) {
    metric == Metric::kDot ? kernel(all, std::true_type{}) : kernel(all, std::false_type{});
  });
}

// Of the partial sums, and of the coordinates from `d` on.
template <bool is_dot, class Stored>
inline double finish_cost(const Vec* sums, const double* own, const Stored* other, double scale,
                          Index d, Index dimensions, Metric metric) {
  double partial[kPartialSums];
  for (Index w = 0; w < kPartialSums; w += kWidth) store(partial + w, sums[w / kWidth]);
  for (Index half = kPartialSums / 2; half > 0; half /= 2) {
    for (Index k = 0; k < half; ++k) partial[k] += partial[k + half];
  }
  for (; d < dimensions; ++d) partial[0] += term_of<is_dot>(own[d], other[d] * scale);
  return metric == Metric::kEuclidean ? __builtin_sqrt(partial[0])
         : metric == Metric::kCosine  ? partial[0] / 2
                                      : partial[0];
}

inline Index summed_in_parts(Index dimensions) {
  return dimensions < kFewestWithPartialSums ? 0 : dimensions / kPartialSums * kPartialSums;
}

void vector_costs(const double* own, const Coordinates& others, Index dimensions, Metric metric,
                  const Index* which, Index count, double* out) {
  with_terms(others, metric, [&](const auto* all, auto is_dot) {
    const auto col_at = [&](Index k) { return which ? which[k] : k; };
    const auto at = [&](Index k) { return all + std::int64_t{col_at(k)} * dimensions; };
    const Index end = summed_in_parts(dimensions);
    for (Index k = 0; k < count; ++k) {
      const auto *const other = at(k), *const next = at(k + (k + 1 < count));
      const double scale = others.scales ? others.scales[col_at(k)] : 1;
      Vec sums[kSumVectors] = {};
      for (Index d = 0; d < end; d += kPartialSums) {
        __builtin_prefetch(next + d);
        for (Index w = 0; w < kPartialSums; w += kWidth)
          sums[w / kWidth] += term_of<is_dot>(load(own + d + w), load(other + d + w) * scale);
      }
      out[k] = finish_cost<is_dot>(sums, own, other, scale, end, dimensions, metric);
    }
  });
}

// To the partial sums of `rows` neighbouring rows, which share each load of the column's piece.
template <Index rows, bool is_dot>
inline void add_terms(const double* own, std::int64_t stride, const double* piece, Index size,
                      Vec (*kept)[kSumVectors]) {
  Vec sums[rows][kSumVectors];
  __builtin_memcpy(sums, kept, sizeof sums);
  for (Index d = 0; d < size; d += kPartialSums) {
#pragma GCC unroll 8
    for (Index w = 0; w < kSumVectors; ++w) {
      const Vec other = load(piece + d + w * kWidth);
#pragma GCC unroll 4
      for (Index row = 0; row < rows; ++row)
        sums[row][w] += term_of<is_dot>(other, load(own + row * stride + d + w * kWidth));
    }
  }
  __builtin_memcpy(kept, sums, sizeof sums);
}

// A piece of each of the strip's rows stays in the nearest cache while a few columns go by.
void vector_strip(const double* own, std::int64_t stride, const Coordinates& others,
                  Index dimensions, Metric metric, const Strip& out) {
  constexpr Index kColumns = 8, kRows = 16, kTogether = kWidth > 2 ? 2 : 1;
  const Index end = summed_in_parts(dimensions);
  with_terms(others, metric, [&](const auto* all, auto is_dot) {
    const auto at = [&](Index col) { return all + std::int64_t{col} * dimensions; };
    const auto scale_of = [&](Index col) { return others.scales ? others.scales[col] : 1; };
    for (Index first = 0; first < out.cols; first += kColumns) {
      const Index cols = out.cols - first < kColumns ? out.cols - first : kColumns;
      Vec sums[kColumns][kRows][kSumVectors];
      for (Index k = 0; k < cols; ++k) __builtin_memset(sums[k], 0, out.rows * sizeof sums[k][0]);
      for (Index d = 0; d < end; d += kPiece) {
        const Index size = end - d < kPiece ? end - d : kPiece;
        for (Index k = 0; k < cols; ++k) {
          alignas(64) double piece[kPiece];
          const auto* const other = at(first + k) + d;
          const double scale = scale_of(first + k);
          for (Index w = 0; w < size; w += kWidth) {
            __builtin_prefetch(other + w + kPiece, 0, 2);
            store(piece + w, load(other + w) * scale);
          }
          Index row = 0;
          for (; row + kTogether <= out.rows; row += kTogether)
            add_terms<kTogether, is_dot>(own + row * stride + d, stride, piece, size,
                                         sums[k] + row);
          for (; row < out.rows; ++row)
            add_terms<1, is_dot>(own + row * stride + d, stride, piece, size, sums[k] + row);
        }
      }
      for (Index k = 0; k < cols; ++k) {
        for (Index row = 0; row < out.rows; ++row) {
          out.data[row * out.stride + first + k] =
              finish_cost<is_dot>(sums[k][row], own + row * stride, at(first + k),
                                  scale_of(first + k), end, dimensions, metric);
        }
      }
    }
  });
}

Rounding round_vector(double* widened, const double* centre, Index padded_size, Duo* out) {
  double square = 0, largest = 0;
  for (Index start = 0; start < padded_size; start += 2 * kDuosInABlock) {
    Vec sums[kPadding / kWidth] = {};
    for (Index d = start; d < padded_size && d < start + 2 * kDuosInABlock; d += kPadding) {
      for (Index w = 0; w < kPadding; w += kWidth) {
        const Vec centred = load(widened + d + w) - load(centre + d + w);
        store(widened + d + w, centred), sums[w / kWidth] += centred * centred;
      }
    }
    double of_block = 0;
    for (Index k = 0; k < kPadding; ++k) of_block += sums[k / kWidth][k % kWidth];
    square += of_block, largest = of_block > largest ? of_block : largest;
  }
  const double unit = (__builtin_sqrt(largest) + kUnderflow) / kRoundedLength, inverse = 1 / unit;
  // Adding this leaves the nearest whole number in the last bits.
  constexpr double kShift = 0x1.8p52;
  const auto rounded = [&](Index d) {
    const double shifted = widened[d] * inverse + kShift;
    std::uint64_t bits;
    __builtin_memcpy(&bits, &shifted, sizeof bits);
    return std::int16_t(bits);
  };
  for (Index k = 0; k < padded_size / 2; ++k) out[k] = {rounded(2 * k), rounded(2 * k + 1)};
  return {square, unit};
}

// A tile of kProductRows by two vectors stays in the registers.
void products(const Duo* rows, Index count, const Duo* chunks, Index padded_cols, Index duos,
              int shift, std::int32_t* out) {
  using Sums = std::uint32_t __attribute__((vector_size(sizeof(Ints))));
  for (std::int64_t start = 0; start < duos; start += kDuosInABlock) {
    const std::int64_t end = start + kDuosInABlock < duos ? start + kDuosInABlock : duos;
    for (Index col = 0; col < padded_cols; col += 2 * kInts) {
      const auto start_of = [=](Index at) {
        return chunks + std::int64_t{at - at % kProductCols} * duos + at % kProductCols;
      };
      const Duo *const lefts = start_of(col), *const rights = start_of(col + kInts);
      for (std::int64_t row = 0; row < count; row += kProductRows) {
        Sums sums[kProductRows][2] = {};
#pragma GCC unroll 2
        for (std::int64_t k = start; k < end; ++k) {
          Ints left, right;
          __builtin_memcpy(&left, lefts + k * kProductCols, sizeof left);
          __builtin_memcpy(&right, rights + k * kProductCols, sizeof right);
          for (Index r = 0; r < kProductRows; ++r) {
            std::int32_t own;
            __builtin_memcpy(&own, rows + (row + r) * duos + k, sizeof own);
            sums[r][0] += Sums(duo_products(own - Ints{}, left));
            sums[r][1] += Sums(duo_products(own - Ints{}, right));
          }
        }
#pragma GCC unroll 8
        for (Index tile = 0; tile < 2 * kProductRows; ++tile) {
          std::int32_t* const at = out + (row + tile / 2) * padded_cols + col + tile % 2 * kInts;
          Ints total = {};
          if (start) __builtin_memcpy(&total, at, sizeof total);
          total += Ints(sums[tile / 2][tile % 2]) >> shift;
          __builtin_memcpy(at, &total, sizeof total);
        }
      }
    }
  }
}

void screen_row(const std::int32_t* products, ScreenTerms<double> row,
                ScreenTerms<const double*> cols, Index padded_cols, Metric metric, double* out) {
  with_metric(metric, [=](auto known) {
    for (Index k = 0; k < padded_cols; k += kWidth) {
      HalfInts whole;
      __builtin_memcpy(&whole, products + k, sizeof whole);
      const Vec product =
          (row.factor * load(cols.factor + k)) *
          (__builtin_convertvector(whole, Vec) + (row.slack + load(cols.slack + k)));
      const Vec square = (row.term + load(cols.term + k)) - product;
      store(out + k, known.value == Metric::kDot
                         ? product
                         : finish_distance<decltype(known)::value>(max(square, Vec{})));
    }
  });
}

}  // namespace
}  // namespace warmlap
