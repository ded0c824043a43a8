// A huge penalty or reward that is added to some costs leaves them in two bands, far apart. Here
// the one that is further from zero is moved close to the other, with no rounding. If the answer
// then has as many pairs in the lower band as any can, it stays optimal as the gap widens again.
#pragma once

#include <memory>

#include "exact/graph.hpp"

namespace warmlap {

// For a task with no limit.
class Taming {
 public:
  // `divide` lies between the bands.
  Taming(const Task& task, double divide);

  // A gap below this is of no use, since it may not even keep the bands apart.
  double narrowest_gap() const { return narrowest_gap_; }
  double true_gap() const { return true_gap_; }

  // `gap` is the narrowest times a power of two, and below the true one.
  std::unique_ptr<RowSource> open(double gap) const;
  // Makes an answer for those costs into one for the true ones. Returns false if the gap was too
  // narrow.
  bool widen(double gap, Answer& answer);

 private:
  const Task& task_;
  const double divide_;
  double base_ = 0;  // The far band's end that is nearest to zero.
  double narrowest_gap_ = kInfinity;
  double true_gap_ = 0;
  std::optional<LargestMatching> largest_;
};

}  // namespace warmlap
