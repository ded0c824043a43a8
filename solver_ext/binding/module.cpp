// warmlap._core. It only converts, and service/warmlap/_core.pyi gives its types.
#include <pybind11/stl.h>

#include <utility>

#include "binding/features.hpp"
#include "binding/gil.hpp"
#include "binding/problems.hpp"
#include "binding/results.hpp"
#include "binding/wire.hpp"
#include "core/parallel.hpp"
#include "kernels/kernels.hpp"
#include "plan/at_once.hpp"
#include "plan/solve.hpp"

namespace warmlap {
namespace {

// A smaller problem may be over sooner than the GIL could be won back from another thread. It keeps
// the GIL until it has done some work. One with a limit most often takes a single read.
constexpr std::int64_t kEntriesWorthTheGil = 40 * 40, kEntriesWorthTheGilUnderALimit = 160 * 160;

Solution run(const Costs& costs, Options&& options, const CancelFlag* cancel) {
  const auto* metric = std::get_if<MetricCosts>(&costs.form);
  const double entries = (costs.rows + 1.0) * (costs.cols + 1.0);
  const double worth =
      options.cost_limit < kInfinity ? kEntriesWorthTheGilUnderALimit : kEntriesWorthTheGil;
  const bool is_small = entries * (metric ? 1 + metric->dimensions / 8 : 1) < worth &&
                        !std::holds_alternative<RouteCosts>(costs.form);
  Solution solution;
  without_gil(
      cancel, [&](Interrupt& interrupt) { solution = solve(costs, std::move(options), interrupt); },
      is_small && !cancel ? Release::kWhenFirstAsked : Release::kAtOnce);
  return solution;
}

// None for anything but a plain success.
py::object solve_plainly(py::handle cost, py::handle given) {
  if (!is_readable_in_place(cost)) return py::none();
  const Solution solution = run(to_costs(cost), to_options(given, py::none(), 1), nullptr);
  return solution.status == Status::kOptimal ? to_result(solution, given) : py::none();
}

py::object k_best(py::handle cost, py::handle given, Index k, int threads) {
  Options options = to_options(given, py::none(), threads);
  options.k_best = k;
  return to_ranking(run(to_costs(cost), std::move(options), nullptr), given);
}

py::object solve_one(py::handle cost, py::handle given, py::handle seed, int threads,
                     py::handle cancel, int method, bool may_copy) {
  Options options = to_options(given, seed, threads);
  options.method = Method(method);
  options.may_copy = may_copy;
  const CancelFlag* flag = cancel.is_none() ? nullptr : cancel.cast<CancelFlag*>();
  return to_result(run(to_costs(cost), std::move(options), flag), given);
}

py::list solve_batch(const std::vector<py::object>& costs, const std::vector<py::object>& options,
                     const std::vector<py::object>& seeds, int threads) {
  const int count = int(costs.size());
  std::vector<std::pair<Costs, Options>> problems;
  for (int k = 0; k < count; ++k) {
    problems.emplace_back(to_costs(costs[k]),
                          to_options(options.at(k), seeds.at(k), std::max(1, threads / count)));
  }
  std::vector<Solution> solutions(count);
  without_gil(nullptr, [&](Interrupt& interrupt) {
    parallel_for(count, threads, interrupt, [&](int item, int, Interrupt& own) {
      own.check();
      solutions[item] = solve(problems[item].first, std::move(problems[item].second), own);
    });
  });
  py::list outcomes;
  for (int k = 0; k < count; ++k) outcomes.append(to_result(solutions[k], options[k]));
  return outcomes;
}

bool to_bool(PyObject* given) {
  const int truth = PyObject_IsTrue(given);
  return truth < 0 ? throw py::error_already_set() : truth;
}

int count_cores(PyObject* counter) { return py::handle(counter)().cast<int>(); }

// (cost, maximize, counter of cores). None if the cost must be converted first.
py::object linear_sum_assignment(PyObject* const* given) {
  const bool maximize = to_bool(given[1]);
  if (!is_readable_in_place(given[0])) return py::none();
  const Costs costs = to_costs(given[0]);
  if (const auto solved = solve_at_once(costs, maximize ? -1 : 1, kInfinity, false))
    return to_rows_and_cols(solved->col_of_row);
  Options options;
  options.maximize = maximize;
  options.threads = count_cores(given[2]);
  const Solution solution = run(costs, std::move(options), nullptr);
  if (solution.status != Status::kOptimal) return to_failure(solution);
  return to_rows_and_cols(solution.col_of_row);
}

// (cost, extend_cost, cost_limit, counter of cores). None for anything but a plain success.
py::object lapjv(PyObject* const* given) {
  const bool extend_cost = to_bool(given[1]);
  const double limit = PyFloat_AsDouble(given[2]);
  if (limit == -1 && PyErr_Occurred()) throw py::error_already_set();
  if (!is_readable_in_place(given[0]) || !(limit > -kInfinity)) return py::none();
  const Costs costs = to_costs(given[0]);
  if (costs.rows != costs.cols && !extend_cost && limit == kInfinity) return py::none();
  if (const auto solved = solve_at_once(costs, 1, limit, true))
    return to_partners(solved->total, solved->col_of_row, solved->row_of_col);
  Options options;
  options.forbid_nan = true;
  options.cost_limit = limit;
  options.threads = count_cores(given[3]);
  const Solution solution = run(costs, std::move(options), nullptr);
  if (solution.status != Status::kOptimal) return py::none();
  return to_partners(solution.total, solution.col_of_row, solution.row_of_col);
}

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

}  // namespace
}  // namespace warmlap

PYBIND11_MODULE(_core, module) {
  using namespace warmlap;
  module.attr("KERNELS") = kernels().name;
  module.attr("SUPPORTED_KERNELS") = supported_kernels();
  module.attr("LONGEST_SIDE") = kLongestSide;
  module.attr("MOST_TREE_DIMENSIONS") = kMostTreeDimensions;
  module.attr("MOST_NODES") = kMostNodes;
  module.attr("MOST_EDGES") = kMostEdges;
  py::register_exception<Interrupted>(module, "Cancelled");
  py::class_<CancelFlag>(module, "CancelFlag")
      .def(py::init<std::optional<double>>(), py::arg("seconds") = py::none())
      .def("set", &CancelFlag::set)
      .def("pause", &CancelFlag::pause)
      .def("resume", &CancelFlag::resume)
      .def("check",
           [](const CancelFlag& flag) { without_gil(&flag, [](Interrupt& own) { own.check(); }); })
      .def("progress", [](const CancelFlag& flag) {
        const Progress& now = flag.progress;
        return py::make_tuple(now.stage.load(), now.round.load(), now.rows_done.load(),
                              now.rows.load());
      });
  py::class_<HeldCosts>(module, "HeldCosts");
  py::class_<Failure>(module, "Failure")
      .def_readonly("is_infeasible", &Failure::is_infeasible)
      .def_readonly("rows", &Failure::rows)
      .def_readonly("cols", &Failure::cols)
      .def_readonly("are_rows_short", &Failure::are_rows_short)
      .def_readonly("room", &Failure::room);
  py::class_<Roads>(module, "PreparedRoads").def(py::init(&prepare_roads));
  module.def("is_readable_in_place", is_readable_in_place);
  module.def("sparse_costs", sparse_costs);
  module.def("metric_costs", metric_costs);
  module.def("route_costs", route_costs);
  module.def("use_result_types", use_result_types);
  module.def("solve", solve_one);
  module.def("solve_batch", solve_batch);
  module.def("solve_plainly", solve_plainly);
  module.def("k_best", k_best);
  static PyMethodDef raw[] = {raw_method<linear_sum_assignment, 3>("linear_sum_assignment"),
                              raw_method<lapjv, 4>("lapjv"),
                              {}};
  if (PyModule_AddFunctions(module.ptr(), raw)) throw py::error_already_set();
  define_features(module);
  define_wire(module);
}
