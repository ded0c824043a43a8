// The arithmetic of expressions, for one double or a vector of them. Plus infinity is a forbidden
// pair, which only a minimum can lift. NaN outlasts everything.
//
// The kernels use these too, so each is always inlined.
#pragma once

#include "core/types.hpp"

namespace warmlap {

enum class Operator {
  kAdd,
  kSubtract,
  kMultiply,
  kDivide,
  kMinimum,
  kMaximum,
  kWithin,  // The left, or forbidden if it is above the right.
};

// Holds whatever a value can be if it is allowed. If `low` is infinity, it is surely forbidden. NaN
// says nothing.
template <class T>
struct Interval {
  T low;
  T high;
};

// These two give NaN if either is.
template <class T>
[[gnu::always_inline]] inline T lesser(T a, T b) {
  return ((a != a) | (a < b)) ? a : b;
}
template <class T>
[[gnu::always_inline]] inline T greater(T a, T b) {
  return ((a != a) | (a > b)) ? a : b;
}

template <class T>
[[gnu::always_inline]] inline T operate(Operator op, T a, T b) {
  const T forbidden = kInfinity - T{};
  if (op == Operator::kMinimum) return lesser(a, b);
  if (op == Operator::kWithin) return a > b ? forbidden : a;
  const T value = op == Operator::kAdd        ? a + b
                  : op == Operator::kSubtract ? a - b
                  : op == Operator::kMultiply ? a * b
                  : op == Operator::kDivide   ? a / b
                                              : greater(a, b);
  return greater(a, b) == forbidden ? forbidden : value;
}

// Interval arithmetic (Moore, 1966). Rounding keeps the order of numbers, so these bounds hold for
// the rounded values, with no margin.
template <class T>
[[gnu::always_inline]] inline Interval<T> operate(Operator op, Interval<T> a, Interval<T> b) {
  const T forbidden = kInfinity - T{};
  if (op == Operator::kWithin) return {a.low > b.high ? forbidden : a.low, lesser(a.high, b.high)};
  if (op == Operator::kMinimum) {
    // Either may be forbidden, which leaves the other.
    const T high = greater(a.high, b.high);
    return {lesser(a.low, b.low), a.low == forbidden ? b.high : b.low == forbidden ? a.high : high};
  }
  Interval<T> value{greater(a.low, b.low), greater(a.high, b.high)};
  if (op == Operator::kAdd) value = {a.low + b.low, a.high + b.high};
  if (op == Operator::kSubtract) value = {a.low - b.high, a.high - b.low};
  if (op == Operator::kMultiply || op == Operator::kDivide) {
    const bool divides = op == Operator::kDivide;
    const T first = divides ? a.low / b.low : a.low * b.low;
    const T second = divides ? a.low / b.high : a.low * b.high;
    const T third = divides ? a.high / b.low : a.high * b.low;
    const T fourth = divides ? a.high / b.high : a.high * b.high;
    value = {lesser(lesser(first, second), lesser(third, fourth)),
             greater(greater(first, second), greater(third, fourth))};
    if (divides) {
      const auto may_be_zero = (b.low <= T{}) & (b.high >= T{});
      const T unknown = forbidden - forbidden;
      value = {may_be_zero ? unknown : value.low, may_be_zero ? unknown : value.high};
    }
  }
  const auto is_forbidden = greater(a.low, b.low) == forbidden;
  return {is_forbidden ? forbidden : value.low, is_forbidden ? forbidden : value.high};
}

}  // namespace warmlap
