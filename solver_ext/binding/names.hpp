// Python's strings for the names of fields and steps. Making one anew for each use would take
// longer than solving a frame.
#pragma once

#include <pybind11/pybind11.h>

// Made once where it is written, and never freed.
#define WARMLAP_NAME(text)                                          \
  ([] {                                                             \
    static PyObject* const name = PyUnicode_InternFromString(text); \
    return pybind11::handle(name);                                  \
  }())
