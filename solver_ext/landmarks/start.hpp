// Prices to start from without a seed: one rung of the ladder. They pay on a large problem with
// smooth costs, whose rows fight over a few columns.
#pragma once

#include <optional>
#include <vector>

#include "task.hpp"

namespace warmlap {

class LandmarkStart {
 public:
  explicit LandmarkStart(const Task& task);

  // Whether they are clearly better than a seed's prices.
  bool beats(const std::vector<double>& price);

  // Made when they are first wanted. Empty for any other problem, or if they fail the gate.
  const std::vector<double>& prices();

 private:
  std::vector<double> duals();

  const Task& task_;
  const std::optional<Normaliser> normaliser_;  // Set if the problem suits them.
  std::optional<std::vector<double>> prices_;
  double expected_error_ = 0;
};

}  // namespace warmlap
