// Prices to start from without a seed: one rung of the ladder.
#pragma once

#include "prices/sample.hpp"

namespace warmlap {

struct LandmarkPrices {
  // For full rows with no limit.
  LandmarkPrices(const Task& task, const Sample& sample);

  // How many times their own expected error these are away from `other`.
  double errors_from(const Vector<double>& other) const;

  Vector<double> price;  // Empty if the sample has odd costs, or they fail the gate.
  double expected_error = 0;
};

}  // namespace warmlap
