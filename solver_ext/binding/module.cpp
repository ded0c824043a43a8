// warmlap._core. It only converts, and service/warmlap/_core.pyi gives its types.
#include <pybind11/stl.h>

#include <utility>

#include "binding/expressions.hpp"
#include "binding/features.hpp"
#include "binding/gil.hpp"
#include "binding/maps.hpp"
#include "binding/padded.hpp"
#include "binding/plain_forms.hpp"
#include "binding/problems.hpp"
#include "binding/raw.hpp"
#include "binding/results.hpp"
#include "binding/wire.hpp"
#include "core/parallel.hpp"
#include "kernels/kernels.hpp"
#include "plan/at_once.hpp"
#include "plan/cascade.hpp"
#include "plan/need.hpp"
#include "plan/solve.hpp"

namespace warmlap {
namespace {

// A smaller problem may be over sooner than the GIL could be won back from another thread. It keeps
// the GIL until it has done some work. One with a limit most often takes a single read.
constexpr std::int64_t kEntriesWorthTheGil = 40 * 40, kEntriesWorthTheGilUnderALimit = 160 * 160;

Outcome run(Problem&& problem, const Settings& settings, const CancelFlag* cancel = nullptr) {
  const MetricCosts* const points = problem.costs.points();
  const double entries = (problem.rows() + 1.0) * (problem.cols() + 1.0);
  const double worth = problem.has_limit() ? kEntriesWorthTheGilUnderALimit : kEntriesWorthTheGil;
  const bool is_small = entries * (points ? 1 + points->dimensions / 8 : 1) < worth &&
                        !has_a_form(problem.costs, std::mem_fn(&Costs::map));
  Outcome outcome;
  without_gil(
      cancel,
      [&](Interrupt& interrupt) { outcome = solve(std::move(problem), settings, interrupt); },
      is_small && !cancel ? Release::kWhenFirstAsked : Release::kAtOnce);
  return outcome;
}

// None for anything but a plain success.
py::object solve_plainly(py::handle cost, py::handle options) {
  if (!is_readable_in_place(cost)) return py::none();
  const Outcome outcome = run(to_problem(to_costs(cost), options, py::none()), to_settings(1));
  return outcome.status == Status::kOptimal ? to_result(outcome, options) : py::none();
}

py::object k_best(py::handle cost, py::handle options, Index k, int threads, py::handle controls) {
  Problem problem = to_problem(to_costs(cost), options, py::none());
  problem.k_best = k;
  return to_ranking(run(std::move(problem), to_settings(threads, controls)), options);
}

py::object solve_one(py::handle cost, py::handle options, py::handle seed, int threads,
                     py::handle cancel, py::handle controls) {
  const CancelFlag* flag = cancel.is_none() ? nullptr : cancel.cast<CancelFlag*>();
  const Outcome outcome =
      run(to_problem(to_costs(cost), options, seed), to_settings(threads, controls), flag);
  if (!controls.is_none() && !controls.attr("report").is_none())
    controls.attr("report")(outcome.stats.work, outcome.stats.peak_bytes);
  return to_result(outcome, options);
}

// (stages, threads). The results, or the Failure of one.
py::object cascade(PyObject* const* given) {
  const auto listed = py::reinterpret_borrow<py::list>(given[0]);
  Vector<Stage> stages = to_stages(listed);
  const bool is_small = std::all_of(stages.begin(), stages.end(), [](const Stage& stage) {
    return stage.problem.costs.entries() < kEntriesWorthTheGilUnderALimit &&
           !stage.problem.costs.map();
  });
  const Settings settings = to_settings(py::handle(given[1]).cast<int>());
  Vector<Outcome> outcomes;
  without_gil(
      nullptr,
      [&](Interrupt& interrupt) {
        outcomes = solve_in_stages(std::move(stages), settings, interrupt);
      },
      is_small ? Release::kWhenFirstAsked : Release::kAtOnce);
  if (outcomes.back().status != Status::kOptimal)
    return to_failure(outcomes.back(), outcomes.size() - 1);
  py::list results(outcomes.size());
  for (std::size_t k = 0; k < outcomes.size(); ++k)
    results[k] = to_result(outcomes[k], PyTuple_GET_ITEM(listed[k].ptr(), 1));
  return std::move(results);
}

py::list solve_batch(const std::vector<py::object>& costs, const std::vector<py::object>& options,
                     const std::vector<py::object>& seeds, int threads) {
  const int count = int(costs.size());
  const Settings settings = to_settings(std::max(1, threads / std::max(count, 1)));
  std::vector<Problem> problems;
  for (int k = 0; k < count; ++k)
    problems.push_back(to_problem(to_costs(costs[k]), options.at(k), seeds.at(k)));
  std::vector<Outcome> outcomes(count);
  without_gil(nullptr, [&](Interrupt& interrupt) {
    parallel_for(count, threads, interrupt, [&](int item, int, Interrupt& own) {
      own.check();
      outcomes[item] = solve(std::move(problems[item]), settings, own);
    });
  });
  py::list results;
  for (int k = 0; k < count; ++k) results.append(to_result(outcomes[k], options[k]));
  return results;
}

py::tuple need_of(int form, double rows, double cols, double size, bool has_limit,
                  bool is_constrained, double k_best) {
  const MemoryNeed need =
      memory_need({Outline::Form(form), rows, cols, size, has_limit, is_constrained, k_best});
  return py::make_tuple(need.usual, need.copies);
}

Vector<Index> col_of_row(const Outcome& outcome) {
  Vector<Index> cols(outcome.loads.rows.size(), kFree);
  for (const Pair& pair : outcome.solution.pairs) cols[pair.row] = pair.col;
  return cols;
}

int count_cores(PyObject* counter) { return py::handle(counter)().cast<int>(); }

// (cost, maximize, counter of cores). None if the cost must be converted first.
py::object linear_sum_assignment(PyObject* const* given) {
  const bool maximize = to_bool(given[1]);
  if (!is_readable_in_place(given[0])) return py::none();
  const Costs costs = to_costs(given[0]);
  if (const auto solved = solve_at_once(costs, maximize ? -1 : 1, kInfinity, false))
    return to_rows_and_cols(solved->col_of_row);
  const Outcome outcome = run({costs, maximize ? -1.0 : 1.0}, to_settings(count_cores(given[2])));
  if (outcome.status != Status::kOptimal) return to_failure(outcome);
  return to_rows_and_cols(col_of_row(outcome));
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
  Problem problem{costs, 1, limit};
  problem.forbid_nan = true;
  const Outcome outcome = run(std::move(problem), to_settings(count_cores(given[3])));
  if (outcome.status != Status::kOptimal) return py::none();
  const Vector<Index> cols = col_of_row(outcome);
  return to_partners(outcome.total, cols, partners_of(cols, costs.cols));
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
  py::register_exception<OutOfMemory>(module, "OutOfMemory", PyExc_MemoryError);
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
      .def_readonly("room", &Failure::room)
      .def_readonly("stage", &Failure::stage);
  module.def("is_readable_in_place", is_readable_in_place);
  module.def("sparse_costs", sparse_costs);
  module.def("metric_costs", metric_costs);
  module.def("use_result_types", use_result_types);
  module.def("limit_memory",
             [](double most, double with_copies) { default_memory = {most, with_copies}; });
  module.def("memory_need", need_of);
  module.def("solve", solve_one);
  module.def("solve_batch", solve_batch);
  module.def("solve_plainly", solve_plainly);
  module.def("k_best", k_best);
  static PyMethodDef raw[] = {raw_method<linear_sum_assignment, 3>("linear_sum_assignment"),
                              raw_method<lapjv, 4>("lapjv"),
                              raw_method<cascade, 2>("cascade"),
                              {}};
  if (PyModule_AddFunctions(module.ptr(), raw)) throw py::error_already_set();
  define_expressions(module);
  define_features(module);
  define_maps(module);
  define_padded(module);
  define_plain_forms(module);
  define_wire(module);
}
