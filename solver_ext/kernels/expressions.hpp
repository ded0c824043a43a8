// One operation of an expression, at a run of pairs.
#pragma once

#include "kernels/simd.hpp"

namespace warmlap {
namespace {

// Calls step(op, k) for each vector, with an operator that is known at compile time.
template <Operator known = Operator::kAdd, class Step>
inline void for_each_vector(Operator op, Index count, Step step) {
  if constexpr (known != Operator::kWithin) {
    constexpr Operator next = static_cast<Operator>(static_cast<int>(known) + 1);
    if (op != known) return for_each_vector<next>(op, count, step);
  }
  for (Index k = 0; k < count; k += kPadding) {
    for (Index w = 0; w < kPadding; w += kWidth) step(known, k + w);
  }
}

void operate_on_values(Operator op, Operand a, Operand b, Index count, double* out) {
  const Index a_mask = a.is_single ? 0 : -1, b_mask = b.is_single ? 0 : -1;
  for_each_vector(op, count, [=](Operator known, Index k) __attribute__((always_inline)) {
    store(out + k, operate(known, load(a.low + (k & a_mask)), load(b.low + (k & b_mask))));
  });
}

void operate_on_bounds(Operator op, Operand a, Operand b, Index count, double* low, double* high) {
  const Index a_mask = a.is_single ? 0 : -1, b_mask = b.is_single ? 0 : -1;
  for_each_vector(op, count, [=](Operator known, Index k) __attribute__((always_inline)) {
    const Interval<Vec> value =
        operate(known, Interval<Vec>{load(a.low + (k & a_mask)), load(a.high + (k & a_mask))},
                Interval<Vec>{load(b.low + (k & b_mask)), load(b.high + (k & b_mask))});
    store(low + k, value.low), store(high + k, value.high);
  });
}

}  // namespace
}  // namespace warmlap
