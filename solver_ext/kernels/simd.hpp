// The vector type, and the few operations that the compilers' vector extensions spell badly.
//
// Everything in the kernel headers has internal linkage and calls no inline function from outside.
// Otherwise the linker could pick an AVX-512 copy of that function for the whole program.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/kernels.hpp"

#ifdef __SSE2__
#include <immintrin.h>
#endif

namespace warmlap {
namespace {

#if defined(__AVX512F__)
constexpr Index kWidth = 8;
#elif defined(__AVX2__)
constexpr Index kWidth = 4;
#else
constexpr Index kWidth = 2;
#endif
constexpr Index kVectorsPerChunk = kLanes / kWidth;

using Vec = double __attribute__((vector_size(8 * kWidth)));
using Vec32 = float __attribute__((vector_size(4 * kWidth)));
// A whole number for each lane. A comparison gives -1 where it holds.
using Wholes = decltype(Vec{} < Vec{});

inline Vec splat(double x) { return x - Vec{}; }

inline Vec load(const double* from) {
  Vec x;
  __builtin_memcpy(&x, from, sizeof x);
  return x;
}

inline void store(double* to, Vec x) { __builtin_memcpy(to, &x, sizeof x); }

// min(a, b) and max(a, b) give b when a is NaN, so a NaN cost never wins.
inline double min(double a, double b) { return a < b ? a : b; }
inline double max(double a, double b) { return a > b ? a : b; }

#if defined(__AVX512F__)
// The masked forms, because GCC 12 warns about the undefined vector inside the plain ones.
inline Vec load(const float* from) { return _mm512_maskz_cvtps_pd(0xff, _mm256_loadu_ps(from)); }
inline Vec min(Vec a, Vec b) { return _mm512_maskz_min_pd(0xff, a, b); }
inline Vec max(Vec a, Vec b) { return _mm512_maskz_max_pd(0xff, a, b); }
inline Vec sqrt(Vec x) { return _mm512_maskz_sqrt_pd(0xff, x); }
inline unsigned bits_below(Vec a, Vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
inline unsigned bits_equal(Vec a, Vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ); }
#elif defined(__AVX2__)
inline Vec load(const float* from) { return _mm256_cvtps_pd(_mm_loadu_ps(from)); }
inline Vec min(Vec a, Vec b) { return _mm256_min_pd(a, b); }
inline Vec max(Vec a, Vec b) { return _mm256_max_pd(a, b); }
inline Vec sqrt(Vec x) { return _mm256_sqrt_pd(x); }
inline unsigned bits_below(Vec a, Vec b) { return _mm256_movemask_pd(Vec(a < b)); }
inline unsigned bits_equal(Vec a, Vec b) { return _mm256_movemask_pd(Vec(a == b)); }
#elif defined(__SSE2__)
inline Vec load(const float* from) { return Vec{from[0], from[1]}; }
inline Vec min(Vec a, Vec b) { return _mm_min_pd(a, b); }
inline Vec max(Vec a, Vec b) { return _mm_max_pd(a, b); }
inline Vec sqrt(Vec x) { return _mm_sqrt_pd(x); }
inline unsigned bits_below(Vec a, Vec b) { return _mm_movemask_pd(Vec(a < b)); }
inline unsigned bits_equal(Vec a, Vec b) { return _mm_movemask_pd(Vec(a == b)); }
#else
inline Vec load(const float* from) { return Vec{from[0], from[1]}; }
inline Vec min(Vec a, Vec b) { return a < b ? a : b; }
inline Vec max(Vec a, Vec b) { return a > b ? a : b; }
inline Vec sqrt(Vec x) { return Vec{__builtin_sqrt(x[0]), __builtin_sqrt(x[1])}; }
inline unsigned bits_below(Vec a, Vec b) { return (a[0] < b[0]) | (a[1] < b[1]) << 1; }
inline unsigned bits_equal(Vec a, Vec b) { return (a[0] == b[0]) | (a[1] == b[1]) << 1; }
#endif

// Plain loads, because the gather instructions are slow on AMD and on patched Intel CPUs.
inline Vec gather(const double* values, const Index* at) {
#if defined(__AVX512F__)
  return Vec{values[at[0]], values[at[1]], values[at[2]], values[at[3]],
             values[at[4]], values[at[5]], values[at[6]], values[at[7]]};
#elif defined(__AVX2__)
  return Vec{values[at[0]], values[at[1]], values[at[2]], values[at[3]]};
#else
  return Vec{values[at[0]], values[at[1]]};
#endif
}

// Lane k of the result is lane k ^ distance.
template <Index distance, class Lanes>
inline Lanes swapped(Lanes x) {
  Lanes y{};
  for (Index k = 0; k < kWidth; ++k) y[k] = x[k ^ distance];
  return y;
}

template <Index distance = kWidth / 2>
inline double lowest(Vec x) {
  if constexpr (distance == 0) {
    return x[0];
  } else {
    return lowest<distance / 2>(min(x, swapped<distance>(x)));
  }
}

inline double sum(Vec x) {
  double total = 0;
  for (Index k = 0; k < kWidth; ++k) total += x[k];
  return total;
}

// In bytes. A sweep fetches on into the next row, which keeps memory busy between the two. For a
// single row, whatever is fetched past its end is wasted.
constexpr std::uintptr_t kAheadInASweep = 8192, kAheadInOneRow = 2048;
constexpr std::size_t kCacheLine = 64;

// Calls visit(start) for each whole chunk of a row, and returns where the rest begins.
template <std::uintptr_t ahead = kAheadInASweep, class Stored, class Visit>
inline Index for_each_chunk(const Stored* stored, Index size, Visit visit) {
  Index k = 0;
  for (; k + kLanes <= size; k += kLanes) {
    const std::uintptr_t later = reinterpret_cast<std::uintptr_t>(stored + k) + ahead;
    for (std::size_t byte = 0; byte < kLanes * sizeof(Stored); byte += kCacheLine)
      __builtin_prefetch(reinterpret_cast<const void*>(later + byte), 0, 2);
    visit(k);
  }
  return k;
}

// A row whose type and sign are known at compile time.
template <class Stored, bool negated>
struct Entries {
  const Stored* stored;

  double operator[](Index k) const { return negated ? -stored[k] : stored[k]; }
  Vec vector(Index k) const { return negated ? -load(stored + k) : load(stored + k); }
};

template <class Kernel>
inline auto with_entries(const Row& row, Kernel kernel) {
  if (row.is_float32) {
    const auto* stored = static_cast<const float*>(row.costs);
    return row.sign < 0 ? kernel(Entries<float, true>{stored})
                        : kernel(Entries<float, false>{stored});
  }
  const auto* stored = static_cast<const double*>(row.costs);
  return row.sign < 0 ? kernel(Entries<double, true>{stored})
                      : kernel(Entries<double, false>{stored});
}

}  // namespace
}  // namespace warmlap
