// Puts points in the order of a k-d tree. Every run of 4, 8, 16 and so on that starts at a multiple
// of its length is then one cell of space, so the order is the tree, and neighbours share the
// cache.
#pragma once

#include "core/costs.hpp"
#include "core/interrupt.hpp"

namespace warmlap {

inline constexpr Index kSmallestCell = 4;

// Cells are cut along the first `axes` coordinates.
Vector<Index> tree_order(const double* points, Index count, Index dimensions, Index axes,
                         Interrupt& interrupt);

// The centre of each smallest cell. They are arranged too.
Vector<double> centres_of_cells(const double* arranged, Index count, Index dimensions);

}  // namespace warmlap
