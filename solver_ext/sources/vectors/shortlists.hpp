// What is kept of each row's bounds, where there is no room for all: its best columns, with a floor
// for the rest. It also keeps the best of each group of similar columns. Those show where the row
// would go if all of its neighbours' prices fell together, as they do in a group that is scarce.
#pragma once

#include <memory>

#include "sources/row_source.hpp"
#include "sources/vectors/screen.hpp"

namespace warmlap {

class Shortlists {
 public:
  // Each has at most `size` entries.
  Shortlists(const RowSource& whole, const Screen& screen, Index size, Interrupt& interrupt);

  // They are made at these prices. Until the next, none may rise.
  void note_prices(const Vector<double>& price);
  // Threads may make different rows at once.
  void make(Index row, const Row& bounds);

  Row operator[](Index row) const {
    const List& list = lists_[row];
    return {list.bounds.data(), list.cols.data(), Index(list.cols.size()), false, sign_};
  }
  // Minus infinity, until it is made.
  double floor(Index row) const { return lists_[row].floor; }

  // As sparse costs.
  std::unique_ptr<RowSource> open() const;

 private:
  struct List {
    Vector<double> bounds;
    Vector<Index> cols;
    double floor = -kInfinity;
  };
  class Rows;

  const double sign_;
  const Index groups_;
  const Index most_best_;
  Vector<Index> group_of_;  // By column.
  Vector<List> lists_;
  Vector<double> noted_;
};

}  // namespace warmlap
