#pragma once

#include <algorithm>

#include "core/types.hpp"

namespace warmlap {

// The value that sorting would put at `nth`. It reorders them. Unlike std::nth_element, it has no
// branch on a comparison, which could never be predicted.
inline double select(double* begin, double* nth, double* end) {
  for (int rounds_left = 64; end - begin > 1; --rounds_left) {
    if (!rounds_left) return std::nth_element(begin, nth, end), *nth;
    const double a = *begin, b = begin[(end - begin) / 2], c = end[-1];
    const double pivot = std::max(std::min(a, b), std::min(std::max(a, b), c));
    double* split = begin;
    Index equal = 0;
    for (double* at = begin; at < end; ++at) {
      const double key = *at;
      *at = *split, *split = key;
      split += key < pivot, equal += key == pivot;
    }
    if (nth < split) {
      end = split;
    } else if (nth < split + equal) {
      return pivot;
    } else {
      begin = split > begin ? split
                            : std::partition(begin, end, [=](double key) { return key == pivot; });
    }
  }
  return *nth;
}

// This reorders them too. Zero if there are none.
inline double median(Vector<double>& values) {
  double* const first = values.data();
  return values.empty() ? 0 : select(first, first + values.size() / 2, first + values.size());
}

}  // namespace warmlap
