// Puts points in the order of a k-d tree. Every run of 4, 8, 16 and so on that starts at a multiple
// of its length is then one cell of space, so the order is the tree, and neighbours share the
// cache.
#pragma once

#include "core/costs.hpp"
#include "core/interrupt.hpp"

namespace warmlap {

inline constexpr Index kSmallestCell = 4;

Vector<Index> tree_order(const double* points, Index count, Index dimensions, Interrupt& interrupt);

// The centre of each smallest cell. They are arranged too.
Vector<double> centres_of_cells(const double* arranged, Index count, Index dimensions);

}  // namespace warmlap
