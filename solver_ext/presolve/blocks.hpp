// Classes may part the rows and columns into blocks that no allowed pair joins. Each block is then
// a problem of its own.
#pragma once

#include "presolve/solver.hpp"

namespace warmlap {

// By whichever term of classes makes the most. Empty if none makes two.
Vector<Lines> find_blocks(const Problem& problem, Interrupt& interrupt);

// The problem has no bottleneck. If a side must be filled, it is the rows.
Solution solve_each_block(const Problem& problem, const Context& context,
                          const Vector<Lines>& blocks, const Solver& solve);

}  // namespace warmlap
