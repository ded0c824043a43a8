#include "binding/results.hpp"

#include <pybind11/stl.h>

#include <algorithm>
#include <utility>

#include "binding/names.hpp"

namespace warmlap {
namespace {

py::handle result_type, stats_type;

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

// An instance whose fields are then set one by one, which is faster than its __init__.
class Record {
 public:
  explicit Record(py::handle type) {
    auto* const kind = reinterpret_cast<PyTypeObject*>(type.ptr());
    object = py::reinterpret_steal<py::object>(kind->tp_alloc(kind, 0));
    if (!object) throw py::error_already_set();
  }

  void set(py::handle name, py::handle value) { py::setattr(object, name, value); }

  py::object object;
};

py::handle step_name(const char* step) {
  static std::vector<std::pair<const char*, py::handle>> known;
  for (const auto& [text, name] : known) {
    if (text == step) return name;
  }
  return known.emplace_back(step, py::str(step).release()).second;
}

py::handle fallback_name(Fallback fallback) {
  switch (fallback) {
    case Fallback::kInvalidSeed:
      return WARMLAP_NAME("invalid_seed");
    case Fallback::kLowObjective:
      return WARMLAP_NAME("low_objective");
    case Fallback::kLowDensity:
      return WARMLAP_NAME("low_density");
    case Fallback::kOverBudget:
      return WARMLAP_NAME("over_budget");
    case Fallback::kNone:
      break;
  }
  return Py_None;
}

py::object to_stats(const Stats& from) {
  py::tuple steps(from.steps.size());
  for (std::size_t k = 0; k < from.steps.size(); ++k) steps[k] = step_name(from.steps[k]);
  Record stats(stats_type);
  stats.set(WARMLAP_NAME("steps"), steps);
  stats.set(WARMLAP_NAME("seed_density"), py::float_(from.seed_density));
  stats.set(WARMLAP_NAME("greedy_share"), py::float_(from.greedy_share));
  stats.set(WARMLAP_NAME("entries_read"), py::int_(from.entries_read));
  stats.set(WARMLAP_NAME("bids"), py::int_(from.bids));
  stats.set(WARMLAP_NAME("augmentations"), py::int_(from.augmentations));
  stats.set(WARMLAP_NAME("search_steps"), py::int_(from.search_steps));
  stats.set(WARMLAP_NAME("seed_seconds"), py::float_(from.seed_seconds));
  stats.set(WARMLAP_NAME("scan_seconds"), py::float_(from.scan_seconds));
  stats.set(WARMLAP_NAME("auction_seconds"), py::float_(from.auction_seconds));
  stats.set(WARMLAP_NAME("augment_seconds"), py::float_(from.augment_seconds));
  stats.set(WARMLAP_NAME("fallback"), fallback_name(from.fallback));
  // Python says otherwise where there was a seed.
  stats.set(WARMLAP_NAME("inference_seconds"), py::float_(0.0));
  stats.set(WARMLAP_NAME("warm_start"), WARMLAP_NAME("none"));
  return std::move(stats.object);
}

}  // namespace

void use_result_types(py::type result, py::type stats) {
  result_type = result.release();
  stats_type = stats.release();
}

py::object to_result(const Solution& solution, py::handle options) {
  if (solution.status != Status::kOptimal) return to_failure(solution);
  const auto &by_row = solution.col_of_row, &by_col = solution.row_of_col;
  const std::size_t pairs = count_pairs(solution);
  Record result(result_type);
  result.set(WARMLAP_NAME("rows"), positions<true>(by_row, pairs));
  result.set(WARMLAP_NAME("cols"), matched_cols(solution, pairs));
  result.set(WARMLAP_NAME("total"), py::float_(solution.total));
  result.set(WARMLAP_NAME("u"), to_array(solution.u));
  result.set(WARMLAP_NAME("v"), to_array(solution.v));
  result.set(WARMLAP_NAME("unmatched_rows"), positions<false>(by_row, by_row.size() - pairs));
  result.set(WARMLAP_NAME("unmatched_cols"), positions<false>(by_col, by_col.size() - pairs));
  result.set(WARMLAP_NAME("stats"), to_stats(solution.stats));
  result.set(WARMLAP_NAME("options"), options);
  return std::move(result.object);
}

py::object to_rows_and_cols(const Solution& solution) {
  if (solution.status != Status::kOptimal) return to_failure(solution);
  const std::size_t pairs = count_pairs(solution);
  return py::make_tuple(positions<true>(solution.col_of_row, pairs), matched_cols(solution, pairs));
}

py::object to_partners(Solution solution) {
  for (Index& col : solution.col_of_row) col = std::max(col, kFree);
  return py::make_tuple(solution.total, to_array(solution.col_of_row),
                        to_array(solution.row_of_col));
}

}  // namespace warmlap
