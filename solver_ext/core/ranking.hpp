#pragma once

#include <array>
#include <cstdint>
#include <numeric>

#include "core/binary.hpp"
#include "core/types.hpp"

namespace warmlap {

// Sorts items by the leading bits of a key, in linear time. Keys within 0.1% of each other may tie.
class Ranking {
 public:
  // The key's sign is ignored.
  void add(Index item, double key) {
    items_.push_back(bits_of(key) << 1 >> (64 - kKeyBits) << 32 | item);
  }

  // This empties it.
  Vector<Index> lowest_first() {
    Vector<std::uint64_t> sorted(items_.size());
    for (int shift = 32; shift < 32 + kKeyBits; shift += kDigitBits) {
      std::array<Index, (1 << kDigitBits) + 1> starts{};
      const auto digit = [&](std::uint64_t item) {
        return item >> shift & ((1 << kDigitBits) - 1);
      };
      for (const std::uint64_t item : items_) ++starts[digit(item) + 1];
      std::partial_sum(starts.begin(), starts.end(), starts.begin());
      for (const std::uint64_t item : items_) sorted[starts[digit(item)]++] = item;
      items_.swap(sorted);
    }
    Vector<Index> order(items_.begin(), items_.end());
    items_.clear();
    return order;
  }

 private:
  static constexpr int kDigitBits = 7;
  static constexpr int kKeyBits = 3 * kDigitBits;

  Vector<std::uint64_t> items_;  // The key above the item.
};

}  // namespace warmlap
