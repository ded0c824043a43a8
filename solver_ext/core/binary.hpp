// The bits of a double.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace warmlap {

inline std::uint64_t bits_of(double value) {
  std::uint64_t bits;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

// From 0, for zero and the subnormals, to 2047, for infinity and NaN. That of 1 is 1023.
inline int biased_exponent(double value) { return bits_of(value) >> 52 & 0x7ff; }

// A finite double as mantissa * 2^exponent, with the mantissa odd or zero, and its sign left out.
struct Binary {
  explicit Binary(double value) {
    const int biased = biased_exponent(value);
    mantissa = (bits_of(value) & ((1ull << 52) - 1)) | std::uint64_t{biased > 0} << 52;
    const int zeros = mantissa ? __builtin_ctzll(mantissa) : 0;
    mantissa >>= zeros;
    exponent = (biased ? biased : 1) - 1075 + zeros;
  }

  std::uint64_t mantissa;
  int exponent;
};

// Of some finite numbers: each is a multiple of 2^unit, and none is larger than `largest`.
struct Digits {
  void include(double value) {
    if (value == 0) return;
    unit = std::min(unit, Binary(value).exponent);
    largest = std::max(largest, std::abs(value));
  }

  // How many it takes to write any of them in that unit.
  int count() const { return largest == 0 ? 0 : std::ilogb(largest) - unit + 1; }

  int unit = 1023;
  double largest = 0;
};

}  // namespace warmlap
