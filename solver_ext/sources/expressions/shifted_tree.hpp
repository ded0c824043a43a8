// Finds a row's low reduced costs through a tree of the leading term's points. A linear bound turns
// the other terms into shifts of the prices, so the tree's floor gives one for the whole
// expression. What the tree finds is then worked out exactly.
#pragma once

#include <deque>

#include "sources/expressions/linear_bound.hpp"
#include "sources/expressions/listing.hpp"

namespace warmlap {

class ShiftedTree {
 public:
  ShiftedTree(const Evaluator& evaluator, LinearBound bound);

  void note_prices(const Vector<double>& price, Interrupt& interrupt);
  void search(Index row, const Vector<double>& price, Search& out,
              Evaluator::Workspace& work) const;

  const LinearBound bound;

 private:
  std::size_t answer(Index row, const Query& query, const Vector<double>& price, Search& out,
                     Evaluator::Workspace& work) const;
  void add_listed_pairs(Index row, Search& out, Evaluator::Workspace& work) const;
  double in_the_tree(Index row, double level) const;
  double from_the_tree(Index row, double level) const;

  const Evaluator& evaluator_;
  const Index term_;
  const MetricRows& points_;
  const ListedPairs listed_;
  const RowRadii radii_;
  std::deque<PointTree> trees_;  // For each class of rows, from the first prices on.
  Vector<double> noted_;
};

}  // namespace warmlap
