// A batch of matrices in one array, with no Python object for each.
#pragma once

#include <pybind11/pybind11.h>

namespace warmlap {

void define_padded(pybind11::module_& module);

}  // namespace warmlap
