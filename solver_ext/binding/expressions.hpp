// Expressions from Python, and a look at any costs.
#pragma once

#include <pybind11/pybind11.h>

namespace warmlap {

void define_expressions(pybind11::module_& module);

}  // namespace warmlap
