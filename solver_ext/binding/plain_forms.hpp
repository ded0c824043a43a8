// A form is plain if it is small, sound and unlabelled, as a tracker's are. It is then checked
// here, and also kept as a tuple, from which the engine and the clients read it with no Python:
//
//   (kind, shape, whether a term cannot broadcast, ...)
//
// An operation goes on with its operator and two such tuples, and a term with its arrays.
#pragma once

#include <pybind11/pybind11.h>

#include "core/expression.hpp"

namespace warmlap {

namespace py = pybind11;

// The nodes of some plain forms, each just once, and not yet broadcast.
class PlainNodes {
 public:
  Index add(py::handle form);

  Vector<Node> nodes;

 private:
  Vector<PyObject*> forms_;
};

Costs costs_of_a_plain_form(py::handle form);

void define_plain_forms(py::module_& module);

}  // namespace warmlap
