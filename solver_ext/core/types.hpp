// The engine's smallest words. docs/engine.md has the glossary.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numeric>
#include <optional>

#include "core/memory.hpp"

namespace warmlap {

using Index = std::int32_t;
using Count = std::int64_t;

// Leaves an Index room for padding.
inline constexpr Index kLongestSide = 1 << 30;
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kRounding = std::numeric_limits<double>::epsilon();

// What a row or column has in place of a partner.
inline constexpr Index kFree = -1;
inline constexpr Index kAtDummy = -2;

struct Pair {
  Index row;
  Index col;
  double cost;
};

// Some of a problem's rows and columns, in any order.
struct Lines {
  Vector<Index> rows;
  Vector<Index> cols;
};

inline void transpose(Vector<Pair>& pairs) {
  for (Pair& pair : pairs) std::swap(pair.row, pair.col);
}

inline Vector<Index> counting_to(Index size) {
  Vector<Index> numbers(size);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

// Minus infinity if there are none.
inline double highest_of(const Vector<double>& values) {
  return values.empty() ? -kInfinity : *std::max_element(values.begin(), values.end());
}

// The same pairs from the other side, which has `count` members.
inline Vector<Index> partners_of(const Vector<Index>& partners, Index count) {
  Vector<Index> others(count, kFree);
  for (std::size_t k = 0; k < partners.size(); ++k) {
    if (partners[k] >= 0) others[partners[k]] = Index(k);
  }
  return others;
}

}  // namespace warmlap
