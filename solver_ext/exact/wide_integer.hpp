// Integers of a fixed number of 64-bit limbs, in two's complement. Counted in a fine enough unit,
// they hold any sum of doubles exactly.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "core/binary.hpp"

namespace warmlap {

template <int limbs>
class Wide {
 public:
  Wide() = default;

  // `value` in units of 2^unit, rounded towards zero.
  Wide(double value, int unit) {
    Binary binary(value);
    if (binary.exponent < unit) {
      binary.mantissa >>= std::min(unit - binary.exponent, 63);
      binary.exponent = unit;
    }
    if (!binary.mantissa) return;
    const int limb = (binary.exponent - unit) / 64, bit = (binary.exponent - unit) % 64;
    limb_[limb] = binary.mantissa << bit;
    if (bit && limb + 1 < limbs) limb_[limb + 1] = binary.mantissa >> (64 - bit);
    if (value < 0) *this = Wide{} - *this;
  }

  static Wide power_of_two(int exponent) {
    Wide power;
    power.limb_[exponent / 64] = 1ull << exponent % 64;
    return power;
  }

  double to_double(int unit) const {
    if (*this < Wide{}) return -(Wide{} - *this).to_double(unit);
    double value = 0;
    for (int k = 0; k < limbs; ++k) value += std::ldexp(double(limb_[k]), 64 * k + unit);
    return value;
  }

  friend Wide operator+(Wide a, const Wide& b) {
    bool carry = false;
    for (int k = 0; k < limbs; ++k) {
      const bool first = __builtin_add_overflow(a.limb_[k], b.limb_[k], &a.limb_[k]);
      carry = __builtin_add_overflow(a.limb_[k], carry, &a.limb_[k]) | first;
    }
    return a;
  }

  friend Wide operator-(Wide a, const Wide& b) {
    bool borrow = false;
    for (int k = 0; k < limbs; ++k) {
      const bool first = __builtin_sub_overflow(a.limb_[k], b.limb_[k], &a.limb_[k]);
      borrow = __builtin_sub_overflow(a.limb_[k], borrow, &a.limb_[k]) | first;
    }
    return a;
  }

  friend bool operator<(const Wide& a, const Wide& b) {
    int k = limbs - 1;
    if (a.limb_[k] != b.limb_[k]) return std::int64_t(a.limb_[k]) < std::int64_t(b.limb_[k]);
    while (k > 0 && a.limb_[k] == b.limb_[k]) --k;
    return a.limb_[k] < b.limb_[k];
  }

 private:
  std::array<std::uint64_t, limbs> limb_{};  // Least significant first.
};

}  // namespace warmlap
