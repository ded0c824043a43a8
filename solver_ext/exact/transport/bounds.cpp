#include "exact/transport/bounds.hpp"

#include <cmath>

#include "core/binary.hpp"

namespace warmlap {
namespace {

// Of a total: sums that differ by less are equal. Of both its lines: a smaller shipment is a speck.
constexpr int kForgivenBits = 46, kSpeckBits = 50;

template <class T>
T sum_of(const Vector<T>& values) {
  return std::accumulate(values.begin(), values.end(), T{});
}

void take_capacities(const Problem& problem, Bounds& bounds) {
  const auto take = [&](int axis, const Vector<Count>& least, const Vector<Count>& most) {
    bounds.least[axis].assign(least.begin(), least.end());
    bounds.most[axis].assign(most.begin(), most.end());
    bounds.most[axis].resize(least.size(), 1);
  };
  take(kOfRows, problem.minimums.rows, problem.capacities.rows);
  take(kOfCols, problem.minimums.cols, problem.capacities.cols);
}

void take_amounts(Amounts amounts, int bits, Bounds& bounds) {
  // One that is meant to be endless must not take the others' digits.
  const double plenty = 2 * std::min(sum_of(amounts.rows), sum_of(amounts.cols));
  Digits digits;
  for (Vector<double>* side : {&amounts.rows, &amounts.cols}) {
    for (double& amount : *side) digits.include(amount = std::min(amount, plenty));
  }
  const double larger = std::max(sum_of(amounts.rows), sum_of(amounts.cols));
  bounds.unit = larger > 0 ? std::max(digits.unit, std::ilogb(larger) + 2 - bits) : 0;
  for (const int axis : {kOfRows, kOfCols}) {
    for (const double amount : axis ? amounts.cols : amounts.rows)
      bounds.most[axis].push_back(Flow(std::round(std::ldexp(amount, -bounds.unit))));
    bounds.least[axis].resize(bounds.count(axis));
  }
  if (digits.unit >= 0 && plenty <= 0x1p54) return;
  const Flow totals[] = {sum_of(bounds.most[kOfRows]), sum_of(bounds.most[kOfCols])};
  const bool axis = totals[kOfRows] < totals[kOfCols];
  bounds.forgiven = totals[!axis] >> kForgivenBits;
  if (const Flow more = totals[axis] - totals[!axis]; more <= bounds.forgiven)
    *std::max_element(bounds.most[axis].begin(), bounds.most[axis].end()) -= more;
}

}  // namespace

Bounds::Bounds(const Problem& problem, int bits)
    : pairs_are_full_at_one(!problem.capacities.has_a_side_of_singles()) {
  problem.has_amounts() ? take_amounts(problem.amounts, bits, *this)
                        : take_capacities(problem, *this);
  for (const int axis : {kOfRows, kOfCols}) total[axis] = sum_of(most[axis]);
  for (const int axis : {kOfRows, kOfCols}) {
    if (problem.must_fill() && total[axis] == due()) least[axis] = most[axis];
  }
}

void Bounds::ship(const Vector<Flow>& flows, Solution& solution) const {
  std::size_t kept = 0;
  for (std::size_t k = 0; k < flows.size(); ++k) {
    const Pair pair = solution.pairs[k];
    const Flow smaller = std::min(most[kOfRows][pair.row], most[kOfCols][pair.col]);
    if (forgiven > 0 && flows[k] <= smaller >> kSpeckBits) continue;
    solution.pairs[kept++] = pair;
    solution.amounts.push_back(std::ldexp(double(flows[k]), unit));
  }
  solution.pairs.resize(kept);
}

}  // namespace warmlap
