// Where NaN forbids, a point with a NaN pairs with nothing, and nor does a box that is inverted.
#pragma once

#include <functional>
#include <optional>

#include "core/costs.hpp"

namespace warmlap {

// Empty if all are sound. Otherwise `solve` gets the others.
std::optional<Solution> solve_without_the_unsound(
    const Costs& costs, const Options& options,
    const std::function<Solution(const Costs&, Options)>& solve);

}  // namespace warmlap
