#include "exact/roads/scale.hpp"

#include <algorithm>

namespace warmlap {
namespace {

double largest(const Vector<Banded>& potentials, bool is_high) {
  double found = -kInfinity;
  for (const Banded& each : potentials) {
    if (each.is_high == is_high) found = std::max(found, each.value);
  }
  return found;
}

}  // namespace

// The limit must stay above the low rows, and keep the high columns below the top and out of those
// rows' reach. A high row that has a low column must still be glad of it.
Digits rough_digits(const Roads& roads, int bits) {
  constexpr double kOrdinaryShare = 0.9;
  const int count = bits - bits_needed({}, roads.nodes + 1);
  Vector<double> lengths = roads.sampled_lengths();
  std::sort(lengths.begin(), lengths.end());
  const double ordinary =
      lengths.empty() ? kInfinity : lengths[std::size_t(kOrdinaryShare * lengths.size())];
  // A third of the digits are for lengths above the ordinary.
  const double largest = std::min(roads.digits.largest, std::ldexp(ordinary, count / 3));
  return {largest > 0 ? std::ilogb(largest) + 1 - count : 0, largest};
}

void set_duals(const Vector<Banded>& rows, const Vector<Banded>& cols, Solution& solution) {
  const double low_row = largest(rows, false), high_col = largest(cols, true);
  double limit = std::max(low_row, high_col);
  if (std::min(low_row, high_col) > -kInfinity) limit = std::max(limit, low_row + high_col);
  for (const auto& [row, col, cost] : solution.pairs) {
    if (rows[row].is_high && !cols[col].is_high)
      limit = std::max(limit, cost + cols[col].value + rows[row].value);
  }
  if (limit == -kInfinity) limit = 0;
  for (const Banded& row : rows) solution.u.push_back(row.is_high ? limit - row.value : row.value);
  for (const Banded& col : cols)
    solution.v.push_back(col.is_high ? col.value - limit : 0 - col.value);
}

}  // namespace warmlap
