// From the engine to Python.
#pragma once

#include <pybind11/numpy.h>

#include <string_view>

#include "plan/solve.hpp"

namespace warmlap {

namespace py = pybind11;

struct Failure : HallViolator {
  bool is_infeasible;
  std::size_t stage;  // Of a cascade.
};

// The dataclasses that to_result fills in.
void use_result_types(py::type result, py::type stats, py::type path);

// These two give a Failure unless the outcome is optimal.
py::object to_result(const Outcome& outcome, py::handle options);
py::object to_ranking(const Outcome& outcome, py::handle options);

py::object to_failure(const Outcome& outcome, std::size_t stage = 0);
py::object to_stats(const Stats& stats);

// From an Outcome message: a Result, or the bytes of its Error. With a list of options, one for
// each stage, it is a list of results.
py::object read_outcome(std::string_view message, py::handle options);
py::list read_runners_up(std::string_view outcome, py::handle best);

py::object to_rows_and_cols(const Vector<Index>& col_of_row);
// The total, each row's column and each column's row.
py::object to_partners(double total, const Vector<Index>& col_of_row,
                       const Vector<Index>& row_of_col);

}  // namespace warmlap
