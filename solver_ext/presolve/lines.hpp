// Problems that are made of another's rows and columns.
#pragma once

#include "presolve/solver.hpp"

namespace warmlap {

// These lines, in this order. Unless the costs are sparse, a line may come more than once.
Problem select_lines(const Problem& problem, const Lines& lines, Interrupt& interrupt);

// Solves such a selection. The pairs and the proofs then name the lines as the whole does, but the
// duals stay in the order of `lines`.
Solution solve_selection(const Problem& selection, const Lines& lines, const Solver& solve);

// Puts each of `values` at its place, in a vector of `size` that has `other` elsewhere.
Vector<double> scatter(const Vector<double>& values, const Vector<Index>& places, Index size,
                       double other = 0);

Solution solve_transposed(const Problem& problem, const Context& context, const Solver& solve);

// For points, or an expression that they lead: both sides go in the order of a k-d tree.
Solution solve_in_tree_order(const Problem& problem, const Context& context, const Solver& solve);

}  // namespace warmlap
