// Functions that take Python's arguments as they come, and arrays that are made with no fuss.
#pragma once

#include <pybind11/numpy.h>

namespace warmlap {

namespace py = pybind11;

// pybind11's own way to take arguments would be a fifth of a small frame's time.
template <py::object (*function)(PyObject* const*), Py_ssize_t arguments>
PyMethodDef raw_method(const char* name) {
  const auto call = [](PyObject*, PyObject* const* given, Py_ssize_t count) -> PyObject* {
    try {
      if (count != arguments) throw py::type_error("wrong number of arguments");
      return function(given).release().ptr();
    } catch (...) {
      py::detail::try_translate_exceptions();
      return nullptr;
    }
  };
  return {name, PyCFunction(reinterpret_cast<void (*)()>(+call)), METH_FASTCALL, nullptr};
}

inline bool to_bool(PyObject* given) {
  const int truth = PyObject_IsTrue(given);
  return truth < 0 ? throw py::error_already_set() : truth;
}

// Several times faster than array_t's own constructor, which a small frame would notice.
template <class T, std::size_t axes>
py::array new_array(const Py_intptr_t (&shape)[axes]) {
  const auto& numpy = py::detail::npy_api::get();
  static const py::handle type = py::dtype::of<T>().release();
  auto array = py::reinterpret_steal<py::array>(numpy.PyArray_NewFromDescr_(
      numpy.PyArray_Type_, type.inc_ref().ptr(), axes, shape, nullptr, nullptr, 0, nullptr));
  if (!array) throw py::error_already_set();
  return array;
}

}  // namespace warmlap
