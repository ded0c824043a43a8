// Maps, and routes on them.
#pragma once

#include <pybind11/pybind11.h>

namespace warmlap {

void define_maps(pybind11::module_& module);

}  // namespace warmlap
