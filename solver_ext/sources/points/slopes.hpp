// Fits a slope to the prices in each cell of a tree. Any slope is safe, and a close one is quick.
#pragma once

#include "core/costs.hpp"

namespace warmlap {

// For one level of the tree.
class Slopes {
 public:
  // The leaves, and a level above another.
  Slopes(const double* points, Index count, Index dimensions);
  static Slopes above(const Slopes& below);

  // These go up the tree,
  void gather(const double* points, const double* price, Index count);
  void gather(const Slopes& below);
  // and then these come down. Where a cell is flat or thin, its parent decides.
  void fit_root();
  void fit(const Slopes& parents);

  const double* operator[](Index cell) const { return &slopes_[std::size_t(cell) * dimensions_]; }

  const Index size;

 private:
  Slopes(Index size, Index dimensions);
  void add_member(Index cell, const double* at, double weight);
  void invert();
  void correct(Index cell);
  const double* centre(Index cell) const { return &centres_[std::size_t(cell) * dimensions_]; }

  const Index dimensions_;
  // By cell.
  Vector<double> weights_;
  Vector<double> centres_;
  Vector<double> scatters_;  // The sum of (point - centre)(point - centre)'.
  Vector<double> inverses_;  // Of those, with a ridge.
  Vector<double> sums_;      // Of the prices,
  Vector<double> moments_;   // and of price * (point - centre).
  Vector<double> slopes_;
};

}  // namespace warmlap
