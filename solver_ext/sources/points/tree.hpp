// A tree over arranged columns, in which each node bounds its prices. kernels/tree.hpp searches it.
#pragma once

#include "core/interrupt.hpp"
#include "kernels/kernels.hpp"
#include "sources/points/slopes.hpp"

namespace warmlap {

class PointTree {
 public:
  // The same points twice: one after another, and in chunks.
  PointTree(const double* points, Index count, PointColumns chunks, double cutoff);
  PointTree(const PointTree&) = delete;

  // Prices only fall, so the bounds hold until the next time, and just grow looser.
  void bound(const Vector<double>& price, Interrupt& interrupt);

  const TreeView& view() const { return view_; }

 private:
  // Any field of it is node[field].
  double* node_at(Index level, Index index);
  void fit_slopes(const Vector<double>& price, Interrupt& interrupt);
  void bound_leaf(Index leaf, const Vector<double>& price);
  void bound_parent(Index level, Index parent);
  void set_bounds(double* node, double highest, double offset) const;

  const double* const points_;
  const Index dimensions_;
  const double steepest_;  // No slope is steeper, along any axis.
  Vector<Index> sizes_;    // These go by level, from the leaves up.
  Vector<Vector<double>> nodes_;
  Vector<Slopes> slopes_;  // With the root. Boxes have none.
  TreeView view_;
};

}  // namespace warmlap
