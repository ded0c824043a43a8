// The worst that guesses could do. The tests put it in their place, and expect exact answers.
#pragma once

#include <random>
#include <vector>

#include "lists/market.hpp"
#include "lists/outlook.hpp"
#include "prices/guess.hpp"

namespace warmlap {

class Rubbish {
 public:
  explicit Rubbish(const Task& task);

  bool coin() { return random_() % 2; }
  // In the place of typical costs.
  std::vector<double> costs();
  Guess guess();
  Outlook outlook();
  // In the place of an auction.
  void trade(Market& market);

 private:
  double any_cost();
  double any_number();

  const Task& task_;
  std::mt19937 random_;
  std::vector<double> buffer_;
};

}  // namespace warmlap
