// Lists the pairs that an expression's leading term can allow, so that no other need be looked at.
#pragma once

#include "sources/expressions/evaluator.hpp"
#include "sources/sparse.hpp"

namespace warmlap {

// Where any term of Pairs has a cost that does not simply forbid, a bound on the other terms says
// nothing. These pairs are always looked at.
class ListedPairs {
 public:
  explicit ListedPairs(const Evaluator& evaluator);

  // In order.
  Buckets::Members operator[](Index row) const {
    return {cols_.data() + starts_[row], cols_.data() + starts_[row + 1]};
  }
  bool has(Index row, Index col) const {
    return std::binary_search((*this)[row].begin(), (*this)[row].end(), col);
  }

 private:
  Vector<std::int64_t> starts_{0};
  Vector<Index> cols_;
};

// For each row, the most that the leading term can be. Threads may ask for different rows.
class RowRadii {
 public:
  explicit RowRadii(const Evaluator& evaluator);
  double operator[](Index row) const;

 private:
  const Evaluator& evaluator_;
  mutable Vector<double> radii_;  // NaN until it is asked for.
};

// The leading term is sparse, classes, routes, or points that are arranged.
class Listing {
 public:
  Listing(const Evaluator& evaluator, Interrupt& interrupt);

  // Sets the columns and their costs, some of which may still be infinity.
  void list(Index row, Search& out, Evaluator::Workspace& work) const;

 private:
  void list_by_class(Index row, Vector<Index>& cols) const;

  const Evaluator& evaluator_;
  const Node& lead_;
  const ListedPairs listed_;
  const RowRadii radii_;
  Buckets cols_by_class_;
  Index classes_ = 0;
  std::optional<PointTree> tree_;
  Vector<double> zeros_;
};

}  // namespace warmlap
