// What the networks take from the engine.
#pragma once

#include <pybind11/pybind11.h>

namespace warmlap {

void define_features(pybind11::module_& module);

}  // namespace warmlap
