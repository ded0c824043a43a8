// Tells from a small sample whether a few landmarks could stand for all of a problem's rows.
#pragma once

#include <optional>

#include "prices/sample.hpp"

namespace warmlap {

// If they could, gives the range of the costs.
std::optional<Normaliser> range_if_smooth(const Sample& sample);

}  // namespace warmlap
