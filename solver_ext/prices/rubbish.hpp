// The worst that guesses could do. The tests put it in their place, and expect exact answers.
#pragma once

#include <random>

#include "lists/guess.hpp"
#include "lists/market.hpp"

namespace warmlap {

class Rubbish {
 public:
  explicit Rubbish(const Task& task);

  bool coin() { return random_() % 2; }
  // In the place of typical costs.
  Vector<double> costs();
  Guess guess();
  // In the place of an auction.
  void trade(Market& market);

 private:
  double any_cost();
  double any_number();

  const Task& task_;
  std::mt19937 random_;
  Vector<double> buffer_;
};

}  // namespace warmlap
