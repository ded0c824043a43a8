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

  // For one that is positive: a number that rises with it, and is quick to make.
  double magnitude() const {
    int k = limbs - 1;
    while (k > 0 && !limb_[k]) --k;
    return std::ldexp(std::sqrt(double(limb_[k])), 32 * k - 512);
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

// Nearly all real problems fit in two limbs, and the compiler does those faster by itself.
template <>
class Wide<2> {
 public:
  Wide() = default;

  Wide(double value, int unit) {
    const Binary binary(value);
    const int shift = binary.mantissa ? binary.exponent - unit : 0;
    value_ = shift < 0 ? binary.mantissa >> std::min(-shift, 63) : Int{binary.mantissa} << shift;
    if (value < 0) value_ = -value_;
  }

  static Wide power_of_two(int exponent) { return Wide(Int{1} << exponent); }
  double to_double(int unit) const { return std::ldexp(double(value_), unit); }
  double magnitude() const {
    return double(std::int64_t(value_ >> 64)) * 0x1p63 +
           double(std::int64_t(std::uint64_t(value_) >> 1));
  }

  friend Wide operator+(Wide a, Wide b) { return Wide(a.value_ + b.value_); }
  friend Wide operator-(Wide a, Wide b) { return Wide(a.value_ - b.value_); }
  friend bool operator<(Wide a, Wide b) { return a.value_ < b.value_; }

 private:
  using Int = __int128;

  explicit Wide(Int value) : value_(value) {}

  Int value_ = 0;
};

// Calls work(zero), with a zero of the narrowest of a few types that has this many bits.
template <class Work>
auto with_bits(int bits, Work work) {
  if (bits <= 2 * 64) return work(Wide<2>{});
  if (bits <= 4 * 64) return work(Wide<4>{});
  if (bits <= 18 * 64) return work(Wide<18>{});
  return work(Wide<34>{});
}

}  // namespace warmlap
