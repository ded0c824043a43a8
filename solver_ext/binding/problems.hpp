// From Python to the engine. The Python side has checked everything that it passes in.
#pragma once

#include <pybind11/numpy.h>

#include "plan/cascade.hpp"

namespace warmlap {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style>;

// Costs that are not a matrix, with the arrays that they point into.
struct HeldCosts {
  Costs costs;
  py::tuple arrays;
};

HeldCosts sparse_costs(Index cols, const Array<std::int64_t>& row_starts,
                       const Array<Index>& entry_cols, const Array<double>& values);
// The arrays are contiguous, and as Coordinates allows.
HeldCosts metric_costs(const py::array& a, const py::array& b, int metric,
                       const py::object& a_scales, const py::object& b_scales);

bool is_readable_in_place(py::handle cost);
// From such an array, from HeldCosts, or from a plain form.
Costs to_costs(py::handle cost);
// With Python's Options, and its Seed or None.
Problem to_problem(Costs costs, py::handle options, py::handle seed);

// Each is its costs, its Options, and bytes or None that mark its rows and its columns.
Vector<Stage> to_stages(const py::list& stages);

bool has_amounts(py::handle options);
bool wants_paths(py::handle options);

// For any solve that is given no limits of its own.
inline MemoryLimits default_memory;

// From Python's Controls, or None.
Settings to_settings(int threads, py::handle controls = py::none());

}  // namespace warmlap
