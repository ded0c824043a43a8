// Where many answers tie, as for distances along a street grid, an auction finds an optimal one
// long before its prices prove it. They stay uneven by epsilon, so hardly a pair is tight, and the
// finish would read each tied row again for every other. So this keeps the pairs, and mends the
// prices by the label-correcting method of Bellman (1958) and Ford (1956).
#pragma once

#include <cmath>
#include <utility>

#include "lists/candidates.hpp"

namespace warmlap {

// The reduced cost of a row's worst pair, or of the dummy column if it has capacity there.
struct Payment {
  double reduced_cost;
  double size;  // Of the cost and the price behind it, which says how it has rounded.
  bool is_at_dummy;
};

// Lowers each price that tempts a row away from its pairs, until they are all tight but for some
// roundings. That ends only if the pairs are optimal.
//
// `Holdings` has the prices, the top and the limit, and knows who holds what. tighten.cpp has one.
template <class Holdings>
class Tightening {
 public:
  Tightening(const Task& task, Holdings& holdings, double roundings)
      : task_(task), holdings_(holdings), roundings_(roundings), is_waiting_(task.source.rows) {}

  // Returns false if it gives up.
  bool run() {
    const Count rows = task_.source.rows;
    for (Index row = 0; row < rows; ++row) wake(row);
    for (Count visits = 0; !waiting_.empty();) {
      for (const Index row : std::exchange(waiting_, {})) {
        if (++visits > kMostVisits * rows || reads_ > kMostReads * rows) return false;
        is_waiting_[row] = false;
        visit(row);
      }
      if (waiting_.empty()) lower_top(), visits += rows / kLanes;
    }
    return true;
  }

 private:
  // Per row. Optimal pairs take about two reads, and others would take for ever.
  static constexpr Count kMostReads = 6;
  static constexpr Count kMostVisits = 32;

  void wake(Index row) {
    if (!std::exchange(is_waiting_[row], true)) waiting_.push_back(row);
  }

  void lower_price(Index col, double price) {
    holdings_.price[col] = price;
    holdings_.for_each_holder(col, [&](Index holder) { wake(holder); });
  }

  void visit(Index row) {
    const std::optional<Payment> payment = holdings_.payment(row);
    if (!payment) return;
    const double paid = payment->reduced_cost, size = payment->size;
    const auto tempts = [&](double cost, double price) {
      return cost - price < paid - rounding(std::max(size, std::abs(cost) + std::abs(price)));
    };
    task_.interrupt.poll(kLanes);
    reads_ +=
        holdings_.for_each_other_below(row, paid - rounding(size), [&](Index col, double cost) {
          if (tempts(cost, holdings_.price[col])) lower_price(col, cost - paid);
        });
    if (tempts(holdings_.limit, holdings_.top))
      dummy_price_ = std::min(dummy_price_, holdings_.limit - paid);
  }

  // The spare columns and the dummy column are all priced at the top, so they fall together.
  void lower_top() {
    const double top = std::min(holdings_.lowest_spare_price(), dummy_price_);
    if (!(top < holdings_.top)) return;
    holdings_.top = top;
    for (Index col = 0; col < task_.source.cols; ++col) {
      if (holdings_.price[col] > top) lower_price(col, top);
    }
    for (Index row = 0; row < task_.source.rows; ++row) {
      if (const auto payment = holdings_.payment(row); payment && payment->is_at_dummy) wake(row);
    }
  }

  double rounding(double size) const {
    return std::min(roundings_ * kRounding * size, kMostForgiven / task_.source.rows);
  }

  const Task& task_;
  Holdings& holdings_;
  const double roundings_;
  Vector<Index> waiting_;
  Vector<char> is_waiting_;
  Count reads_ = 0;
  double dummy_price_ = kInfinity;  // At which it tempts no row.
};

// For one-to-one pairs.
bool tighten(const Task& task, Candidates& lists, Matching& matching);

}  // namespace warmlap
