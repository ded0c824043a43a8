#include "binding/problems.hpp"

#include <algorithm>

#include "binding/names.hpp"

namespace warmlap {
namespace {

std::vector<double> to_duals(const py::object& duals) {
  if (duals.is_none()) return {};
  const auto array = duals.cast<Array<double>>();
  return {array.data(), array.data() + array.size()};
}

Seed to_seed(py::handle seed) {
  return {to_duals(seed.attr(WARMLAP_NAME("u"))), to_duals(seed.attr(WARMLAP_NAME("v"))),
          seed.attr(WARMLAP_NAME("min_density")).cast<double>(),
          seed.attr(WARMLAP_NAME("is_from_landmarks")).cast<bool>()};
}

}  // namespace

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

Options to_options(py::handle from, py::handle seed, int threads) {
  Options options;
  options.maximize = from.attr(WARMLAP_NAME("maximize")).cast<bool>();
  options.partial = from.attr(WARMLAP_NAME("partial")).cast<bool>();
  const py::object nan_policy = from.attr(WARMLAP_NAME("nan_policy"));
  options.forbid_nan = PyUnicode_CompareWithASCIIString(nan_policy.ptr(), "forbid") == 0;
  if (const py::object limit = from.attr(WARMLAP_NAME("cost_limit")); !limit.is_none()) {
    options.cost_limit = options.maximize ? -limit.cast<double>() : limit.cast<double>();
  }
  if (!seed.is_none()) options.seed = to_seed(seed);
  options.threads = threads;
  return options;
}

}  // namespace warmlap
