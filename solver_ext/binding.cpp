// warmlap._core. It only converts: the Python side has checked everything that it passes in.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <atomic>
#include <chrono>
#include <thread>

#include "features.hpp"
#include "kernels/kernels.hpp"
#include "landmarks/ladder.hpp"
#include "parallel.hpp"
#include "solve.hpp"

namespace py = pybind11;

namespace warmlap {
namespace {

// A smaller problem is over sooner than the GIL could be won back from another thread.
constexpr std::int64_t kEntriesWorthTheGil = 128 * 128;
constexpr std::chrono::milliseconds kBetweenSignalChecks{40};

template <class T>
using Array = py::array_t<T, py::array::c_style>;

struct CancelFlag {
  std::atomic<bool> is_set{false};
};

// Costs that are not a matrix, with the arrays that they point into.
struct HeldCosts {
  Costs costs;
  py::tuple arrays;
};

struct Failure {
  bool is_infeasible;
  std::vector<Index> rows;
  std::vector<Index> cols;
};

void take_gil(PyThreadState* state) {
  // At exit, Python ends a daemon thread by unwinding it from here, which C++ cannot survive.
  struct Parking {
    bool is_unwinding = true;
    ~Parking() {
      while (is_unwinding) std::this_thread::sleep_for(std::chrono::hours(1));
    }
  } parking;
  PyEval_RestoreThread(state);
  parking.is_unwinding = false;
}

// Runs work(interrupt). The flag stops it, or if there is none, a signal such as Ctrl-C.
template <class Work>
void without_gil(const CancelFlag* cancel, Work work) {
  using Clock = std::chrono::steady_clock;
  PyThreadState* state = PyEval_SaveThread();
  auto next_check = Clock::now() + kBetweenSignalChecks;
  std::exception_ptr failure;
  try {
    Interrupt interrupt([&] {
      if (cancel) return cancel->is_set.load();
      if (Clock::now() < next_check) return false;
      take_gil(state);
      const bool raised = PyErr_CheckSignals() != 0;
      state = PyEval_SaveThread();
      next_check = Clock::now() + kBetweenSignalChecks;
      return raised;
    });
    work(interrupt);
  } catch (...) {
    failure = std::current_exception();
  }
  take_gil(state);
  if (PyErr_Occurred()) throw py::error_already_set();
  if (failure) std::rethrow_exception(failure);
}

bool is_readable_in_place(py::handle cost) {
  if (Py_TYPE(cost.ptr()) != py::detail::npy_api::get().PyArray_Type_) return false;
  const auto array = py::reinterpret_borrow<py::array>(cost);
  const py::dtype type = array.dtype();
  return array.ndim() == 2 && (type.char_() == 'd' || type.char_() == 'f') &&
         type.byteorder() == '=' && (array.flags() & py::detail::npy_api::NPY_ARRAY_ALIGNED_) &&
         std::max(array.shape(0), array.shape(1)) <= kLongestSide;
}

Costs to_costs(py::handle cost) {
  if (!is_readable_in_place(cost)) return cost.cast<const HeldCosts&>().costs;
  const auto array = py::reinterpret_borrow<py::array>(cost);
  const py::ssize_t size = array.itemsize();
  return {Index(array.shape(0)), Index(array.shape(1)),
          DenseCosts{array.data(), size == 4, array.strides(0) / size, array.strides(1) / size}};
}

const double* to_duals(py::handle duals) {
  if (duals.is_none()) return nullptr;
  return static_cast<const double*>(py::reinterpret_borrow<py::array>(duals).data());
}

// The fields of a job are listed in _core.pyi.
Options to_options(const py::tuple& job, int threads) {
  return {job[1].cast<bool>(),
          job[2].cast<bool>(),
          job[3].cast<bool>(),
          job[4].cast<double>(),
          {to_duals(job[5]), to_duals(job[6]), job[7].cast<double>()},
          threads,
          Method(job[8].cast<int>())};
}

Solution run(const Costs& costs, const Options& options, const CancelFlag* cancel) {
  const auto* metric = std::get_if<MetricCosts>(&costs.form);
  const double entries = (costs.rows + 1.0) * (costs.cols + 1.0);
  if (entries * (metric ? 1 + metric->dimensions / 8 : 1) < kEntriesWorthTheGil) {
    Interrupt never;
    return solve(costs, options, never);
  }
  Solution solution;
  without_gil(cancel, [&](Interrupt& interrupt) { solution = solve(costs, options, interrupt); });
  return solution;
}

// Several times faster than array_t's own constructor, which a small frame would notice.
template <class T, class Fill>
py::object make_array(std::size_t length, Fill fill) {
  const auto& numpy = py::detail::npy_api::get();
  Py_intptr_t shape = length;
  auto array = py::reinterpret_steal<py::array>(
      numpy.PyArray_NewFromDescr_(numpy.PyArray_Type_, py::dtype::of<T>().release().ptr(), 1,
                                  &shape, nullptr, nullptr, 0, nullptr));
  if (!array) throw py::error_already_set();
  fill(static_cast<T*>(array.mutable_data()));
  return std::move(array);
}

template <class T>
py::object to_array(const std::vector<T>& values) {
  return make_array<T>(values.size(),
                       [&](T* out) { std::copy(values.begin(), values.end(), out); });
}

bool is_matched(Index partner) { return partner >= 0; }

std::size_t count_pairs(const Solution& solution) {
  return std::count_if(solution.col_of_row.begin(), solution.col_of_row.end(), is_matched);
}

// The `count` rows or columns that are matched, or that are not.
template <bool matched>
py::object positions(const std::vector<Index>& partners, std::size_t count) {
  return make_array<std::int64_t>(count, [&](std::int64_t* out) {
    for (std::size_t k = 0, found = 0; found < count; ++k) {
      out[found] = k;
      found += is_matched(partners[k]) == matched;
    }
  });
}

py::object matched_cols(const Solution& solution, std::size_t pairs) {
  return make_array<std::int64_t>(pairs, [&](std::int64_t* out) {
    std::copy_if(solution.col_of_row.begin(), solution.col_of_row.end(), out, is_matched);
  });
}

py::object to_failure(const Solution& solution) {
  return py::cast(Failure{solution.status == Status::kInfeasible, solution.blocked_rows,
                          solution.blocked_cols});
}

py::object to_python(const Solution& solution) {
  if (solution.status != Status::kOptimal) return to_failure(solution);
  const auto &by_row = solution.col_of_row, &by_col = solution.row_of_col;
  const std::size_t pairs = count_pairs(solution);
  const Stats& stats = solution.stats;
  return py::make_tuple(
      positions<true>(by_row, pairs), matched_cols(solution, pairs), solution.total,
      to_array(solution.u), to_array(solution.v), positions<false>(by_row, by_row.size() - pairs),
      positions<false>(by_col, by_col.size() - pairs), int(stats.fallback),
      py::make_tuple(stats.seed_density, stats.greedy_share, stats.entries_read, stats.bids,
                     stats.augmentations, stats.search_steps, stats.seed_seconds,
                     stats.scan_seconds, stats.auction_seconds, stats.augment_seconds));
}

py::object solve_one(const py::tuple& job, int threads, py::handle cancel) {
  return to_python(run(to_costs(job[0]), to_options(job, threads),
                       cancel.is_none() ? nullptr : cancel.cast<CancelFlag*>()));
}

py::list solve_batch(const std::vector<py::tuple>& jobs, int threads) {
  const int count = int(jobs.size());
  std::vector<std::pair<Costs, Options>> problems;
  for (const py::tuple& job : jobs) {
    problems.emplace_back(to_costs(job[0]), to_options(job, std::max(1, threads / count)));
  }
  std::vector<Solution> solutions(count);
  without_gil(nullptr, [&](Interrupt& interrupt) {
    parallel_for(count, threads, interrupt, [&](int item, int, Interrupt& own) {
      own.check();
      solutions[item] = solve(problems[item].first, problems[item].second, own);
    });
  });
  py::list outcomes;
  for (const Solution& solution : solutions) outcomes.append(to_python(solution));
  return outcomes;
}

py::object linear_sum_assignment(py::handle cost, bool maximize, int threads) {
  Options options;
  options.maximize = maximize;
  options.threads = threads;
  const Solution solution = run(to_costs(cost), options, nullptr);
  if (solution.status != Status::kOptimal) return to_failure(solution);
  const std::size_t pairs = count_pairs(solution);
  return py::make_tuple(positions<true>(solution.col_of_row, pairs), matched_cols(solution, pairs));
}

// None for anything but a plain success.
py::object lapjv(py::handle cost, bool extend_cost, double cost_limit, int threads) {
  if (!is_readable_in_place(cost) || !(cost_limit > -kInfinity)) return py::none();
  const Costs costs = to_costs(cost);
  if (costs.rows != costs.cols && !extend_cost && cost_limit == kInfinity) return py::none();
  Options options;
  options.forbid_nan = true;
  options.cost_limit = cost_limit;
  options.threads = threads;
  Solution solution = run(costs, options, nullptr);
  if (solution.status != Status::kOptimal) return py::none();
  for (Index& col : solution.col_of_row) col = std::max(col, kFree);
  return py::make_tuple(solution.total, to_array(solution.col_of_row),
                        to_array(solution.row_of_col));
}

Normaliser to_normaliser(std::array<double, 4> numbers) {
  const auto [centre, scale, low, high] = numbers;
  return {centre, 1 / scale, low, high};
}

py::tuple describe_rows(py::handle cost, bool transposed, double sign,
                        std::array<double, 4> normaliser, Index top_k, const CancelFlag* cancel) {
  const Costs costs = to_costs(cost);
  const Index rows = transposed ? costs.cols : costs.rows;
  Array<float> statistics({rows, kRowStatistics}), lowest({rows, top_k});
  without_gil(cancel, [&](Interrupt& interrupt) {
    row_statistics(costs, transposed, sign, to_normaliser(normaliser), top_k, interrupt,
                   statistics.mutable_data(), lowest.mutable_data());
  });
  return py::make_tuple(statistics, lowest);
}

py::tuple describe_columns(py::handle cost, bool transposed, double sign,
                           std::array<double, 4> normaliser, const CancelFlag* cancel) {
  const Costs costs = to_costs(cost);
  const Index cols = transposed ? costs.rows : costs.cols;
  Array<float> prices({Index{Ladder::kRungs}, cols});
  std::array<float, 3> summary{};
  without_gil(cancel, [&](Interrupt& interrupt) {
    const Landmarks landmarks =
        find_landmarks(*open_rows(costs, transposed, sign), to_normaliser(normaliser), interrupt);
    const Ladder ladder(landmarks, interrupt);
    for (int rung = 0; rung < Ladder::kRungs; ++rung) {
      std::copy_n(ladder.prices(rung).data(), cols, prices.mutable_data(rung));
    }
    summary = {ladder.temperature(1), landmarks.rows.blur, landmarks.cols.blur};
  });
  return py::make_tuple(prices, summary[0], summary[1], summary[2]);
}

HeldCosts sparse_costs(Index cols, const Array<std::int64_t>& row_starts,
                       const Array<Index>& entry_cols, const Array<double>& values) {
  const SparseCosts form{row_starts.data(), entry_cols.data(), values.data()};
  return {{Index(row_starts.size() - 1), cols, form},
          py::make_tuple(row_starts, entry_cols, values)};
}

HeldCosts metric_costs(const Array<double>& a, const Array<double>& b, int metric) {
  const MetricCosts form{a.data(), b.data(), Index(a.shape(1)), Metric(metric)};
  return {{Index(a.shape(0)), Index(b.shape(0)), form}, py::make_tuple(a, b)};
}

}  // namespace
}  // namespace warmlap

PYBIND11_MODULE(_core, module) {
  using namespace warmlap;
  module.attr("KERNELS") = kernels().name;
  module.attr("SUPPORTED_KERNELS") = supported_kernels();
  module.attr("LONGEST_SIDE") = kLongestSide;
  py::register_exception<Interrupted>(module, "Cancelled");
  py::class_<CancelFlag>(module, "CancelFlag").def(py::init()).def("set", [](CancelFlag& flag) {
    flag.is_set = true;
  });
  py::class_<HeldCosts>(module, "HeldCosts");
  py::class_<Failure>(module, "Failure")
      .def_readonly("is_infeasible", &Failure::is_infeasible)
      .def_readonly("rows", &Failure::rows)
      .def_readonly("cols", &Failure::cols);
  module.def("is_readable_in_place", is_readable_in_place);
  module.def("sparse_costs", sparse_costs);
  module.def("metric_costs", metric_costs);
  module.attr("LADDER_RUNGS") = Ladder::kRungs;
  module.def("ladder", describe_columns);
  module.def("row_statistics", describe_rows);
  module.def("solve", solve_one);
  module.def("solve_batch", solve_batch);
  module.def("linear_sum_assignment", linear_sum_assignment);
  module.def("lapjv", lapjv);
}
