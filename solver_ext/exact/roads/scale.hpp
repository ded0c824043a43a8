// The integers that a flow is solved in, and the way back to doubles.
//
// Every problem is solved as one with a limit. Where it has none, the limit is so high that one
// more pair is worth any rearrangement. The potentials then fall into two bands: near zero, and
// near it.
#pragma once

#include <limits>

#include "core/problem.hpp"
#include "exact/simplex.hpp"
#include "exact/wide_integer.hpp"
#include "sources/roads.hpp"

namespace warmlap {

// A potential, or in the high band how far it is below the limit.
struct Banded {
  double value;
  bool is_high;
};

// Makes the duals of rows' and columns' potentials, with the high band as low as it can go.
void set_duals(const Vector<Banded>& rows, const Vector<Banded>& cols, Solution& solution);

// As many of the ordinary lengths' digits as fit in `bits`. Longer ones count as `largest`.
Digits rough_digits(const Roads& roads, int bits);

template <class Number>
struct Scale {
  // It is exact if `digits` includes every length and the limit.
  Scale(const Digits& digits, std::size_t nodes, double given_limit)
      : unit(digits.unit),
        largest(digits.largest),
        has_bands(!(given_limit <= std::min(largest * nodes, std::numeric_limits<double>::max()))),
        divide(Number::power_of_two(far_exponent(digits, nodes) - 1)),
        limit(has_bands ? divide + divide : Number(given_limit, unit)),
        wrong_way(Number::power_of_two(far_exponent(digits, nodes) + 1)) {}

  // Where it rounds, a short street stays longer than none.
  Number operator()(double length) const {
    return length > 0 ? std::max(Number(std::min(length, largest), unit), Number::power_of_two(0))
                      : Number{};
  }
  bool is_high(const Number& potential) const { return has_bands && divide < potential; }
  Banded banded(const Number& potential) const {
    return {(is_high(potential) ? limit - potential : potential).to_double(unit),
            is_high(potential)};
  }

  const int unit;
  const double largest;
  const bool has_bands;
  const Number divide;
  const Number limit;
  const Number wrong_way;
};

}  // namespace warmlap
