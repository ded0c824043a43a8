// Any costs as a solve would see them, for a caller who wants to look. Infinity is forbidden.
#pragma once

#include "core/costs.hpp"
#include "core/interrupt.hpp"

namespace warmlap {

// Row after row.
void write_the_matrix(const Costs& costs, double* out, Interrupt& interrupt);

// The pairs must be in range.
void look_up(const Costs& costs, const Index* rows, const Index* cols, Index count, double* out,
             Interrupt& interrupt);

}  // namespace warmlap
