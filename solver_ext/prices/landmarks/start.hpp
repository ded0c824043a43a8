// Prices to start from without a seed: one rung of the ladder.
#pragma once

#include <vector>

#include "sources/task.hpp"

namespace warmlap {

struct LandmarkPrices {
  // For full rows with no limit. `range` is that of their costs.
  LandmarkPrices(const Task& task, const Normaliser& range);

  // How many times their own expected error these are away from `other`.
  double errors_from(const std::vector<double>& other) const;

  std::vector<double> price;  // Empty if they fail the gate.
  double expected_error;
};

}  // namespace warmlap
