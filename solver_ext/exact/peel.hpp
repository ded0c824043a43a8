// An answer in doubles is right in its largest costs, even where it has rounded the small ones
// away. Only a pair that is within rounding of tight can be in a better answer, and only if it lies
// on a cycle of such pairs. All other rows keep what they have. The rest is solved again without
// them, most often at a much smaller scale.
#pragma once

#include <memory>
#include <vector>

#include "core/matching.hpp"
#include "sources/derived.hpp"
#include "sources/sparse.hpp"

namespace warmlap {

class Peeling {
 public:
  // For a matching that was finished in doubles.
  Peeling(const Task& task, const Matching& rounded);

  // False if the duals are no use, or so many pairs are nearly tight that listing them is none.
  explicit operator bool() const { return is_useful_; }
  // Of the duals and the pairs' costs.
  double scale() const { return scale_; }

  // Null if nothing is left.
  std::unique_ptr<RowSource> open_rest();
  // Empty if the rounded duals do not prove it.
  std::optional<Answer> join(const Answer& rest) const;

 private:
  double slack(Index row, Index col, double cost) const;
  double largest_error() const;
  bool list_pairs_within(double tolerance);
  std::vector<Index> cycles(double tolerance) const;
  // A node of the graph: the row that has the column, or one for the spare ones and the exit.
  Index owner(Index col) const;

  const Task& task_;
  const Answer rounded_;
  double scale_ = 0;
  bool is_useful_ = false;
  SparseCopy near_;
  std::vector<Index> cycle_;  // By node.
  Block rest_;
};

}  // namespace warmlap
