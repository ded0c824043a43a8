// A copy of arranged points with a quarter as many. Its prices have the long-range shape of the
// true ones, which an auction would take longest to find.
#pragma once

#include <memory>
#include <vector>

#include "lists/candidates.hpp"

namespace warmlap {

class CoarseCopy {
 public:
  explicit CoarseCopy(const Task& fine);

  // The Min-Trick from the copy's rows, over their candidates. But it takes the second lowest
  // offer, or infinity. An outlier would set a price far too low, which is much harder to mend than
  // one too high.
  std::vector<double> fine_prices(const Candidates& lists, const Matching& matching) const;

 private:
  const Task& fine_;
  const MetricCosts points_;
  const std::vector<double> rows_;
  const std::vector<double> cols_;
  const std::unique_ptr<RowSource> source_;

 public:
  const Task task;
};

}  // namespace warmlap
