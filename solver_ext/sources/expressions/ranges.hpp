// What can be told of an expression from the ranges of its terms, with no pair computed.
#pragma once

#include "core/expression.hpp"
#include "core/interrupt.hpp"

namespace warmlap {

// No pair costs less or more. The points must have no NaN.
Range range_of_points(const Costs& costs);

// With each node's range filled in. Any other form becomes an expression of one term.
Costs as_a_measured_expression(const Costs& costs, Interrupt& interrupt);
// Again, once a term has changed.
void measure_operations(Expression& expression);

// Whether no step can overflow or divide by zero.
bool stays_finite(const Expression& expression);

// Tells which values of one term rule a pair out, whatever the rest of its row holds. Belongs to
// one thread.
class Radii {
 public:
  // A term of Pairs may be taken for zero. Its own pairs are then the caller's to look at.
  enum Listed { kWithListedPairs, kWithoutListedPairs };

  static constexpr Index kAnyRow = kFree;

  Radii(const Expression& expression, double sign, double cutoff, Listed listed);

  // Whether a pair is out if the term forbids it.
  bool is_a_gate(Index term);
  // A pair of this row is out if the term is higher. It is negative if all are, and otherwise
  // infinity unless the term is a gate. For a term that is never negative.
  double radius(Index term, Index row);

  // Whether a pair is out if the term is in that range.
  bool is_out(Index term, Range range);

 private:
  const Vector<Node>& nodes_;
  const double sign_, cutoff_;
  Vector<Range> ranges_;
  Vector<Index> by_row_;  // The terms that vary with the row alone.
  Index known_term_ = kFree;
  double known_radius_ = 0;
};

}  // namespace warmlap
