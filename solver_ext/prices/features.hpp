// What the network needs to know of each row, in one read of the matrix.
// service/warmlap/neural/features.py defines every figure, and computes the same with torch.
#pragma once

#include "core/costs.hpp"
#include "core/interrupt.hpp"
#include "kernels/kernels.hpp"

namespace warmlap {

inline constexpr Index kRowStatistics = 8;

// Writes kRowStatistics figures for each row, and its `top_k` lowest costs in ascending order, with
// top_k <= kLanes. The costs must not be sparse.
void row_statistics(const Costs& costs, bool transposed, double sign, const Normaliser& normaliser,
                    Index top_k, Interrupt& interrupt, float* statistics, float* lowest);

}  // namespace warmlap
