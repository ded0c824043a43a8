// Seeded problems that own their costs.
#pragma once

#include <doctest/doctest.h>

#include <random>

#include "plan/solve.hpp"

namespace warmlap {

inline Vector<double> random_numbers(std::size_t count, unsigned seed) {
  std::mt19937 random(seed);
  Vector<double> numbers(count);
  for (double& each : numbers) each = random() / 0x1p32;
  return numbers;
}

inline Problem matrix_problem(Index rows, Index cols, Vector<double> costs) {
  const auto own = std::make_shared<Vector<double>>(std::move(costs));
  return {{rows, cols, DenseCosts{own->data(), false, cols, 1}, own}};
}

inline Problem points_problem(Index rows, Index cols, Index dimensions, unsigned seed) {
  const auto own =
      std::make_shared<Vector<double>>(random_numbers((rows + cols) * dimensions, seed));
  const MetricCosts points{
      {own->data()}, {own->data() + rows * dimensions}, dimensions, Metric::kEuclidean};
  return {{rows, cols, points, own}};
}

inline Outcome solved(const Problem& problem, const Settings& settings = {}) {
  Interrupt interrupt;
  return solve(problem, settings, interrupt);
}

inline bool took(const Outcome& outcome, const std::string& step) {
  return std::count(outcome.stats.steps.begin(), outcome.stats.steps.end(), step) > 0;
}

}  // namespace warmlap
