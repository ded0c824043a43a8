#include "binding/padded.hpp"

#include "binding/gil.hpp"
#include "binding/problems.hpp"
#include "binding/raw.hpp"
#include "core/parallel.hpp"
#include "kernels/kernels.hpp"
#include "plan/at_once.hpp"

namespace warmlap {
namespace {

// Another thread takes as long to start as this many entries take to solve.
constexpr double kSolvedPerThread = 200'000;

// False if it has no answer.
bool solve_into(const Problem& problem, std::int64_t* col_of_row, Interrupt& interrupt) {
  if (problem.is_empty()) return true;
  if (const auto solved =
          solve_at_once(problem.costs, problem.sign, kInfinity, problem.forbid_nan)) {
    for (const Index col : solved->col_of_row) *col_of_row++ = std::max(col, kFree);
    return true;
  }
  const Outcome outcome = solve(problem, {1, default_memory}, interrupt);
  for (const Pair& pair : outcome.solution.pairs) col_of_row[pair.row] = pair.col;
  return outcome.status == Status::kOptimal;
}

// From a list. Nothing unless they are whole, and from 0 to `most`.
std::optional<Vector<Index>> to_lengths(PyObject* given, py::ssize_t problems, py::ssize_t most) {
  Vector<Index> counts(problems, Index(most));
  if (given == Py_None) return counts;
  if (!PyList_CheckExact(given) || PyList_GET_SIZE(given) != problems) return {};
  for (py::ssize_t k = 0; k < problems; ++k) {
    int is_beyond = 0;
    PyObject* const item = PyList_GET_ITEM(given, k);
    const long count = PyLong_CheckExact(item) ? PyLong_AsLongAndOverflow(item, &is_beyond) : -1;
    if (count < 0 || count > most) return {};
    counts[k] = Index(count);
  }
  return counts;
}

// (cost, row counts, column counts, maximize, forbid NaN, threads), with an aligned array of
// floats. Gives the columns, or the position of the first problem that has no answer, or None for
// bad counts.
py::object solve_padded(PyObject* const* given) {
  const auto cost = py::reinterpret_borrow<py::array>(given[0]);
  const py::ssize_t count = cost.shape(0), height = cost.shape(1), size = cost.itemsize(),
                    step = cost.strides(0);
  const auto rows = to_lengths(given[1], count, height),
             cols = to_lengths(given[2], count, cost.shape(2));
  if (!rows || !cols) return py::none();
  const DenseCosts first{cost.data(), size == sizeof(float), cost.strides(1) / size,
                         cost.strides(2) / size};
  const double sign = to_bool(given[3]) ? -1 : 1;
  const bool forbid_nan = to_bool(given[4]);
  const int threads =
      int(std::clamp<double>(cost.size() / kSolvedPerThread, 1, PyLong_AsLong(given[5])));

  py::array answer = new_array<std::int64_t>({count, height});
  auto* const out = static_cast<std::int64_t*>(answer.mutable_data());
  std::fill_n(out, count * height, kFree);
  Vector<char> has_failed(count);
  without_gil(nullptr, [&](Interrupt& interrupt) {
    parallel_for(int(count), threads, interrupt, [&](int k, int, Interrupt& own) {
      DenseCosts matrix = first;
      matrix.data = static_cast<const char*>(first.data) + k * step;
      Problem problem{{(*rows)[k], (*cols)[k], matrix}, sign};
      problem.forbid_nan = forbid_nan;
      has_failed[k] = !solve_into(problem, out + k * height, own);
      own.poll(kLanes + std::int64_t(problem.costs.entries()));
    });
  });
  const auto failure = std::find(has_failed.begin(), has_failed.end(), true);
  return failure == has_failed.end() ? py::object(answer) : py::int_(failure - has_failed.begin());
}

}  // namespace

void define_padded(py::module_& module) {
  static PyMethodDef raw[] = {raw_method<solve_padded, 6>("solve_padded"), {}};
  if (PyModule_AddFunctions(module.ptr(), raw)) throw py::error_already_set();
}

}  // namespace warmlap
