// A copy of arranged points with a quarter as many. Its prices have the long-range shape of the
// true ones, which an auction would take longest to find (Merigot, "A multiscale approach to
// optimal transport", 2011). It has no cutoff, which its centres might overstep, and of an
// expression it has only the linear bound.
#pragma once

#include <memory>

#include "lists/candidates.hpp"

namespace warmlap {

class CoarseCopy {
 public:
  explicit CoarseCopy(const Task& fine);

  // The Min-Trick from the copy's rows, over their candidates. But it takes the second lowest
  // offer, or infinity. An outlier would set a price far too low, which is much harder to mend than
  // one too high.
  Vector<double> fine_prices(const Candidates& lists, const Matching& matching) const;

 private:
  std::unique_ptr<RowSource> open_rows_against(const double* cols, Index step) const;

  const Task& fine_;
  const MetricCosts points_;
  const Vector<double> rows_;
  const Vector<double> cols_;
  const std::unique_ptr<RowSource> source_;

 public:
  const Task task;
};

}  // namespace warmlap
