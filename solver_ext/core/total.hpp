#pragma once

#include <cmath>
#include <vector>

#include "core/problem.hpp"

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

inline double total_of(const std::vector<Index>& col_of_row, const std::vector<double>& pair_cost) {
  Total total;
  for (std::size_t row = 0; row < pair_cost.size(); ++row) {
    if (col_of_row[row] >= 0) total.add(pair_cost[row]);
  }
  return total.value();
}

}  // namespace warmlap
