// Costs with those above a cutoff forbidden.
#pragma once

#include <memory>
#include <optional>

#include "sources/sparse.hpp"
#include "sources/task.hpp"

namespace warmlap {

// From a few rows.
double estimate_pairs_within(const Task& task, double cutoff);

// The pairs that are left, with no sign applied. Empty if they are more than `most`. Checks the
// costs.
std::optional<SparseCopy> gather_pairs_within(const Task& task, double cutoff, double most);

// For stored costs.
std::unique_ptr<RowSource> open_within(const Task& task, double cutoff);

}  // namespace warmlap
