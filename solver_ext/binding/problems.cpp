#include "binding/problems.hpp"

#include <algorithm>

#include "binding/names.hpp"
#include "binding/plain_forms.hpp"

namespace warmlap {
namespace {

template <class T>
Vector<T> to_vector(const py::object& values) {
  if (values.is_none()) return {};
  const auto array = values.cast<Array<T>>();
  return {array.data(), array.data() + array.size()};
}

Vector<double> to_duals(const py::object& values, double sign) {
  Vector<double> duals = to_vector<double>(values);
  for (double& dual : duals) dual *= sign;
  return duals;
}

Seed to_seed(py::handle from, double sign) {
  Seed seed{to_duals(from.attr(WARMLAP_NAME("u")), sign),
            to_duals(from.attr(WARMLAP_NAME("v")), sign),
            from.attr(WARMLAP_NAME("min_density")).cast<double>(),
            from.attr(WARMLAP_NAME("is_from_landmarks")).cast<bool>(),
            from.attr(WARMLAP_NAME("accuracy")).cast<double>(),
            to_vector<Index>(from.attr(WARMLAP_NAME("nodes")))};
  const py::object scan = from.attr(WARMLAP_NAME("first_scan"));
  if (scan.is_none()) return seed;
  seed.is_scan_transposed = scan.attr(WARMLAP_NAME("is_transposed")).cast<bool>();
  seed.first_scan =
      std::make_shared<FirstScan>(FirstScan{to_vector<double>(scan.attr(WARMLAP_NAME("price"))),
                                            to_vector<double>(scan.attr(WARMLAP_NAME("floors"))),
                                            to_vector<Index>(scan.attr(WARMLAP_NAME("cheapest"))),
                                            to_vector<Index>(scan.attr(WARMLAP_NAME("cols")))});
  return seed;
}

Vector<Count> to_counts(const py::object& given, Count usual) {
  if (!PyLong_Check(given.ptr())) return to_vector<Count>(given);
  const Count all = PyLong_AsLongLong(given.ptr());
  return Vector<Count>(all != usual, all);
}

// The options are a named tuple, whose order never changes.
enum class Option {
  kMaximize,
  kLimit,
  kPartial,
  kNanPolicy,
  kCutoff,
  kRowCapacity,
  kColCapacity,
  kBottleneck,
  kPaths,
  kRowMinimum,
  kColMinimum,
  kSupply,
  kDemand
};

py::object option(py::handle options, Option position) {
  PyObject* const value = PyTuple_GetItem(options.ptr(), int(position));
  return value ? py::reinterpret_borrow<py::object>(value) : throw py::error_already_set();
}

// Either limit, as the engine minimises.
double to_bound(const py::object& given, double sign) {
  return given.is_none() ? kInfinity : sign * given.cast<double>();
}

}  // namespace

HeldCosts sparse_costs(Index cols, const Array<std::int64_t>& row_starts,
                       const Array<Index>& entry_cols, const Array<double>& values) {
  const SparseCosts form{row_starts.data(), entry_cols.data(), values.data()};
  return {{Index(row_starts.size() - 1), cols, form},
          py::make_tuple(row_starts, entry_cols, values)};
}

HeldCosts metric_costs(const py::array& a, const py::array& b, int metric,
                       const py::object& a_scales, const py::object& b_scales) {
  const auto coordinates = [](const py::array& points, const py::object& scales) {
    const void* each = scales.is_none() ? nullptr : scales.cast<py::array>().data();
    return Coordinates{points.data(), points.itemsize() == sizeof(float),
                       static_cast<const double*>(each)};
  };
  const MetricCosts form{coordinates(a, a_scales), coordinates(b, b_scales), Index(a.shape(1)),
                         Metric(metric)};
  return {{Index(a.shape(0)), Index(b.shape(0)), form}, py::make_tuple(a, b, a_scales, b_scales)};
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
  if (PyTuple_Check(cost.ptr())) return costs_of_a_plain_form(cost);
  if (!is_readable_in_place(cost)) return cost.cast<const HeldCosts&>().costs;
  const auto array = py::reinterpret_borrow<py::array>(cost);
  const py::ssize_t size = array.itemsize();
  return {Index(array.shape(0)), Index(array.shape(1)),
          DenseCosts{array.data(), size == 4, array.strides(0) / size, array.strides(1) / size}};
}

Vector<Stage> to_stages(const py::list& stages) {
  Vector<Stage> all;
  all.reserve(stages.size());
  for (const py::handle stage : stages) {
    const auto item = [&](int k) { return PyTuple_GET_ITEM(stage.ptr(), k); };
    const auto marks = [&](int k) {
      return item(k) == Py_None ? nullptr : PyBytes_AS_STRING(item(k));
    };
    all.push_back({to_problem(to_costs(item(0)), item(1), py::none()), marks(2), marks(3)});
  }
  return all;
}

bool has_amounts(py::handle options) { return !option(options, Option::kSupply).is_none(); }

bool wants_paths(py::handle options) { return option(options, Option::kPaths).ptr() == Py_True; }

Problem to_problem(Costs costs, py::handle from, py::handle seed) {
  const auto field = [&](Option position) { return option(from, position); };
  Problem problem{std::move(costs), field(Option::kMaximize).cast<bool>() ? -1.0 : 1.0};
  problem.partial = field(Option::kPartial).cast<bool>();
  problem.bottleneck = field(Option::kBottleneck).cast<bool>();
  problem.forbid_nan =
      PyUnicode_CompareWithASCIIString(field(Option::kNanPolicy).ptr(), "forbid") == 0;
  problem.cost_limit = to_bound(field(Option::kLimit), problem.sign);
  problem.cutoff = to_bound(field(Option::kCutoff), problem.sign);
  problem.capacities = {to_counts(field(Option::kRowCapacity), 1),
                        to_counts(field(Option::kColCapacity), 1)};
  problem.minimums = {to_counts(field(Option::kRowMinimum), 0),
                      to_counts(field(Option::kColMinimum), 0)};
  if (has_amounts(from))
    problem.amounts = {to_vector<double>(field(Option::kSupply)),
                       to_vector<double>(field(Option::kDemand))};
  problem.wants_paths = wants_paths(from);
  if (!seed.is_none()) problem.seed = to_seed(seed, problem.sign);
  return problem;
}

Settings to_settings(int threads, py::handle controls) {
  Settings settings{threads, default_memory};
  if (controls.is_none()) return settings;
  if (const py::object memory = controls.attr(WARMLAP_NAME("memory")); !memory.is_none())
    std::tie(settings.memory.most, settings.memory.with_copies) =
        memory.cast<std::pair<double, double>>();
  settings.method = Method(controls.attr(WARMLAP_NAME("method")).cast<int>());
  for (const py::handle step : controls.attr(WARMLAP_NAME("skipped_steps")))
    settings.skipped_steps += ' ' + step.cast<std::string>() + ' ';
  return settings;
}

}  // namespace warmlap
