#pragma once

#include <cmath>

#include "core/types.hpp"

namespace warmlap {

// Compensated, so that costs which cancel leave the small ones standing.
class Total {
 public:
  void add(double cost) {
    const double sum = total_ + cost;
    lost_ += std::abs(total_) >= std::abs(cost) ? (total_ - sum) + cost : (cost - sum) + total_;
    total_ = sum;
  }
  double value() const { return std::isfinite(total_) ? total_ + lost_ : total_; }

 private:
  double total_ = 0, lost_ = 0;
};

// With no amounts, each pair counts once.
inline double total_of(const Vector<Pair>& pairs, const Vector<double>& amounts = {}) {
  Total total;
  for (std::size_t k = 0; k < pairs.size(); ++k)
    total.add(amounts.empty() ? pairs[k].cost : amounts[k] * pairs[k].cost);
  return total.value();
}

}  // namespace warmlap
