// Messages, for the server and the clients.
#pragma once

#include <pybind11/pybind11.h>

namespace warmlap {

void define_wire(pybind11::module_& module);

}  // namespace warmlap
