// Many items, each to one of a few groups that have limited room. Shortest paths run over the
// groups alone: going from one to another costs what its cheapest item would pay to move.
#pragma once

#include <cstddef>
#include <vector>

#include "core/interrupt.hpp"
#include "core/problem.hpp"

namespace warmlap {

class Transport {
 public:
  Transport(Index items, std::vector<Index> room);

  // One for each group. The caller fills them in.
  double* costs(Index item) { return &costs_[std::size_t(item) * groups_]; }

  // Returns false if some item has nowhere to go.
  bool solve(Interrupt& interrupt);

  // Zero where there is room left.
  double price(Index group) const { return price_[group]; }
  const std::vector<Index>& members(Index group) const { return members_[group]; }

 private:
  bool place(Index item, Interrupt& interrupt);
  void add(Index item, Index group);
  void remove(Index item, Index group);
  void offer_move(Index item, Index from, Index to);

  const Index items_;
  const Index groups_;
  const std::vector<Index> room_;
  std::vector<double> costs_;
  std::vector<double> price_;
  std::vector<std::vector<Index>> members_;
  // For each two groups: the cheapest move from the first to the second, and whose it is.
  std::vector<double> move_cost_;
  std::vector<Index> mover_;
  // Of the search.
  std::vector<double> distance_;
  std::vector<double> open_price_;  // Minus infinity once settled, which hides a group.
  std::vector<Index> came_from_;
  std::vector<std::pair<Index, double>> settled_;
};

}  // namespace warmlap
