// Vectors of floats, for the kernels that only estimate.
#pragma once

#include "kernels/simd.hpp"

namespace warmlap {
namespace {

using Floats = float __attribute__((vector_size(8 * kWidth)));
using Ints = std::int32_t __attribute__((vector_size(8 * kWidth)));
constexpr Index kFloats = 2 * kWidth;

template <class Lanes>
inline Lanes read(const void* from) {
  Lanes x;
  __builtin_memcpy(&x, from, sizeof x);
  return x;
}

inline double add_up(Floats x) {
  double total = 0;
  for (Index k = 0; k < kFloats; ++k) total += x[k];
  return total;
}

// For -80 < x <= 0, to about six digits.
inline Floats exponential(Floats x) {
  constexpr float kRounder = 0x1.8p23f, kLog2OfE = 1.442695f;
  const Floats shifted = x * kLog2OfE + kRounder;
  const Floats r = (x * kLog2OfE - (shifted - kRounder)) * (1 / kLog2OfE), r2 = r * r;
  const Floats series = (1 + r) + r2 * ((0.5f + r * (1.f / 6)) + r2 * (1.f / 24 + r * (1.f / 120)));
  using Bits = std::uint32_t __attribute__((vector_size(8 * kWidth)));
  return Floats(Bits(series) + (Bits(shifted) << 23));
}

}  // namespace
}  // namespace warmlap
