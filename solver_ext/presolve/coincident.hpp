// Where costs obey the triangle inequality, a row and a column at the same place may as well be a
// pair: any answer that parts them is no worse with their partners exchanged. That spares the solve
// a block of ties, as when missing positions are all written as zero.
#pragma once

#include "presolve/solver.hpp"

namespace warmlap {

// For one-to-one points with a positive sign, no limit and no cutoff.
bool obeys_the_triangle_inequality(const Problem& problem);

// There must be no more rows than columns. Returns nothing if fewer than `fewest` pairs coincide.
std::optional<Solution> solve_without_coincident_pairs(const Problem& problem,
                                                       const Context& context, Index fewest,
                                                       const Solver& solve);

}  // namespace warmlap
