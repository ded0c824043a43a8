#include "binding/results.hpp"

#include <pybind11/stl.h>

#include <algorithm>
#include <utility>

#include "binding/names.hpp"
#include "binding/problems.hpp"
#include "binding/raw.hpp"
#include "core/total.hpp"
#include "wire/outcome.hpp"

namespace warmlap {
namespace {

// A dataclass with slots, and its fields in the order that they are set.
struct RecordType {
  py::handle type;
  std::vector<py::handle> fields;
} result_type, stats_type, path_type;

template <class T, class Fill>
py::object make_array(std::size_t length, Fill fill) {
  py::array array = new_array<T>({Py_intptr_t(length)});
  fill(static_cast<T*>(array.mutable_data()));
  return std::move(array);
}

template <class T>
py::object to_array(const Vector<T>& values) {
  return make_array<T>(values.size(),
                       [&](T* out) { std::copy(values.begin(), values.end(), out); });
}

bool is_matched(Index partner) { return partner >= 0; }

std::size_t count_matched(const Vector<Index>& partners) {
  return std::count_if(partners.begin(), partners.end(), is_matched);
}

py::object matched_rows(const Vector<Index>& col_of_row, std::size_t pairs) {
  return make_array<std::int64_t>(pairs, [&](std::int64_t* out) {
    for (std::size_t k = 0, found = 0; found < pairs; ++k)
      out[found] = k, found += is_matched(col_of_row[k]);
  });
}

py::object matched_cols(const Vector<Index>& col_of_row, std::size_t pairs) {
  return make_array<std::int64_t>(pairs, [&](std::int64_t* out) {
    std::copy_if(col_of_row.begin(), col_of_row.end(), out, is_matched);
  });
}

py::object unmatched(const Vector<Index>& loads) {
  Index count = 0;
  for (const Index load : loads) count += load == 0;
  return make_array<std::int64_t>(count, [&](std::int64_t* out) {
    for (Index k = 0, found = 0; found < count; ++k) out[found] = k, found += loads[k] == 0;
  });
}

template <class T, class Field>
py::object each_of(const Vector<Pair>& pairs, Field Pair::* field) {
  return make_array<T>(pairs.size(), [&](T* out) {
    for (const Pair& pair : pairs) *out++ = pair.*field;
  });
}

// An instance whose fields are then set one by one, which is faster than its __init__.
class Record {
 public:
  explicit Record(RecordType& type) : type_(type) {
    auto* const kind = reinterpret_cast<PyTypeObject*>(type.type.ptr());
    object = py::reinterpret_steal<py::object>(kind->tp_alloc(kind, 0));
    if (!object) throw py::error_already_set();
  }

  // Only the first instance looks each name up.
  void set(const char* name, py::handle value) {
    if (next_ == type_.fields.size())
      type_.fields.push_back(py::getattr(type_.type, name).release());
    PyObject* const field = type_.fields[next_++].ptr();
    if (Py_TYPE(field)->tp_descr_set(field, object.ptr(), value.ptr()))
      throw py::error_already_set();
  }

  py::object object;

 private:
  RecordType& type_;
  std::size_t next_ = 0;
};

py::handle step_name(std::string_view step) {
  static std::vector<std::pair<std::string, py::handle>> known;
  for (const auto& [text, name] : known) {
    if (text == step) return name;
  }
  return known.emplace_back(step, py::str(step).release()).second;
}

// These two go by the proto's numbers. One from a newer server reads as the first.
py::handle source_name(std::uint64_t number) {
  static const py::handle names[] = {WARMLAP_NAME("none"), WARMLAP_NAME("none"),
                                     WARMLAP_NAME("neural"), WARMLAP_NAME("given")};
  return names[number < std::size(names) ? number : 0];
}

py::handle fallback_name(std::uint64_t number) {
  static const py::handle names[] = {Py_None,
                                     WARMLAP_NAME("invalid_seed"),
                                     WARMLAP_NAME("low_objective"),
                                     WARMLAP_NAME("low_density"),
                                     WARMLAP_NAME("over_budget"),
                                     WARMLAP_NAME("unsupported_costs"),
                                     WARMLAP_NAME("model_error"),
                                     WARMLAP_NAME("out_of_memory")};
  return names[number < std::size(names) ? number : 0];
}

py::object make_stats(const Stats& from, const wire::Seeding& seeding, const py::tuple& steps) {
  Record stats(stats_type);
  stats.set("steps", steps);
  stats.set("seed_density", py::float_(from.seed_density));
  stats.set("greedy_share", py::float_(from.greedy_share));
  stats.set("entries_read", py::int_(from.entries_read));
  stats.set("bids", py::int_(from.bids));
  stats.set("augmentations", py::int_(from.augmentations));
  stats.set("search_steps", py::int_(from.search_steps));
  stats.set("seed_seconds", py::float_(from.seed_seconds));
  stats.set("scan_seconds", py::float_(from.scan_seconds));
  stats.set("auction_seconds", py::float_(from.auction_seconds));
  stats.set("augment_seconds", py::float_(from.augment_seconds));
  stats.set("fallback", fallback_name(seeding.fallback));
  stats.set("inference_seconds", py::float_(seeding.inference_seconds));
  stats.set("warm_start", source_name(seeding.warm_start));
  return std::move(stats.object);
}

struct ResultFields {
  py::object rows, cols;
  double total;
  py::object u, v, unmatched_rows, unmatched_cols, stats;
  py::object bottleneck = py::none(), costs = py::none(), paths = py::none(), amounts = py::none();

  void set_pairs(const Vector<Pair>& pairs, double sum, const Loads& loads) {
    rows = each_of<std::int64_t>(pairs, &Pair::row),
    cols = each_of<std::int64_t>(pairs, &Pair::col);
    costs = each_of<double>(pairs, &Pair::cost), total = sum;
    unmatched_rows = unmatched(loads.rows), unmatched_cols = unmatched(loads.cols);
  }
};

py::object make_result(const ResultFields& from, py::handle options) {
  Record result(result_type);
  result.set("rows", from.rows);
  result.set("cols", from.cols);
  result.set("total", py::float_(from.total));
  result.set("u", from.u);
  result.set("v", from.v);
  result.set("unmatched_rows", from.unmatched_rows);
  result.set("unmatched_cols", from.unmatched_cols);
  result.set("stats", from.stats);
  result.set("options", options);
  result.set("_col_nodes", Py_None);
  result.set("_bottleneck", from.bottleneck);
  result.set("costs", from.costs);
  result.set("paths", from.paths);
  result.set("amounts", from.amounts);
  return std::move(result.object);
}

py::object make_path(double length, std::string_view nodes, std::string_view coordinates) {
  constexpr std::size_t kPoint = 2 * sizeof(double);
  py::object points = py::none();
  if (!coordinates.empty()) {
    py::array_t<double> array({coordinates.size() / kPoint, std::size_t{2}});
    std::memcpy(array.mutable_data(), coordinates.data(), array.nbytes());
    points = std::move(array);
  }
  Record path(path_type);
  path.set("length", py::float_(length));
  path.set("nodes",
           make_array<std::int64_t>(nodes.size() / sizeof(std::int64_t), [&](std::int64_t* out) {
             wire::copy_numbers<std::int64_t>(nodes, out);
           }));
  path.set("coordinates", points);
  return std::move(path.object);
}

py::list to_paths(const Paths& paths) {
  py::list all;
  for (std::size_t k = 0; k < paths.lengths.size(); ++k) {
    const std::size_t node = paths.node_starts[k], point = paths.point_starts[k];
    all.append(make_path(paths.lengths[k],
                         wire::bytes_of(paths.nodes.data() + node, paths.node_starts[k + 1] - node),
                         wire::bytes_of(paths.coordinates.data() + 2 * point,
                                        2 * (paths.point_starts[k + 1] - point))));
  }
  return all;
}

// A runner-up has no duals or stats of its own.
ResultFields shared_with(py::handle best) {
  return {{}, {}, 0, best.attr("u"), best.attr("v"), {}, {}, best.attr("stats")};
}

py::object to_proof(const std::optional<Bottleneck>& bottleneck) {
  if (!bottleneck) return py::none();
  return py::make_tuple(bottleneck->cost, to_array(bottleneck->shut_in));
}

// A message's fields by their numbers, for one with few of them. Our servers send each just once.
struct Numbered {
  explicit Numbered(std::string_view message) {
    for (wire::Fields field(message); field.next();) {
      const std::size_t number = field.tag >> 3;
      if (number >= kMost) continue;
      if (field.tag == wire::whole(number)) wholes[number] = field.number;
      if (field.tag == wire::real(number)) reals[number] = field.as_real();
      if (field.tag == wire::sized(number)) bytes[number] = field.bytes;
    }
  }

  template <class Stored, class T>
  py::object list(int number) const {
    return make_array<T>(bytes[number].size() / sizeof(Stored),
                         [&](T* out) { wire::copy_numbers<Stored>(bytes[number], out); });
  }

  static constexpr std::size_t kMost = 16;
  Count wholes[kMost] = {};
  double reals[kMost] = {};
  std::string_view bytes[kMost];
};

void read_pairs(const Numbered& read, ResultFields& fields) {
  using namespace wire::result;
  const auto indices = [&](int number) { return read.list<std::uint32_t, std::int64_t>(number); };
  fields.rows = indices(kRows), fields.cols = indices(kCols), fields.total = read.reals[kTotal];
  fields.unmatched_rows = indices(kUnmatchedRows), fields.unmatched_cols = indices(kUnmatchedCols);
  if (read.bytes[kCosts].data()) fields.costs = read.list<double, double>(kCosts);
}

py::list read_paths(std::string_view result) {
  using namespace wire::path;
  py::list all;
  for (wire::Fields field(result); field.next();) {
    if (field.tag != wire::sized(wire::result::kPaths)) continue;
    const Numbered read(field.bytes);
    all.append(make_path(read.reals[kLength], read.bytes[kNodes], read.bytes[kCoordinates]));
  }
  return all;
}

py::object read_stats(std::string_view message) {
  using namespace wire::stats;
  py::list steps;
  for (wire::Fields field(message); field.next();) {
    if (field.tag == wire::sized(kSteps)) steps.append(step_name(field.bytes));
  }
  const Numbered read(message);
  const auto& [wholes, reals, bytes] = read;
  const Stats stats{{},
                    Fallback::kNone,
                    reals[kSeedDensity],
                    reals[kGreedyShare],
                    wholes[kEntriesRead],
                    wholes[kBids],
                    wholes[kAugmentations],
                    wholes[kSearchSteps],
                    reals[kSeedSeconds],
                    reals[kScanSeconds],
                    reals[kAuctionSeconds],
                    reals[kAugmentSeconds]};
  const wire::Seeding seeding{int(wholes[kWarmStart]), int(wholes[kFallback]),
                              reals[kInferenceSeconds]};
  return make_stats(stats, seeding, py::tuple(steps));
}

py::object read_result(std::string_view message, py::handle options) {
  using namespace wire::result;
  const Numbered read(message);
  ResultFields fields;
  read_pairs(read, fields);
  fields.u = read.list<double, double>(kU), fields.v = read.list<double, double>(kV);
  fields.stats = read_stats(read.bytes[kStats]);
  if (has_amounts(options)) fields.amounts = read.list<double, double>(kAmounts);
  if (wants_paths(options)) fields.paths = read_paths(message);
  if (read.bytes[kBottleneck].data()) {
    const Numbered proof(read.bytes[kBottleneck]);
    fields.bottleneck = py::make_tuple(proof.reals[wire::bottleneck::kCost],
                                       proof.list<Index, Index>(wire::bottleneck::kShutIn));
  }
  return make_result(fields, options);
}

}  // namespace

void use_result_types(py::type result, py::type stats, py::type path) {
  path_type = {path.release(), {}};
  result_type = {result.release(), {}};
  stats_type = {stats.release(), {}};
}

py::object to_failure(const Outcome& outcome, std::size_t stage) {
  return py::cast(Failure{outcome.violator, outcome.status == Status::kInfeasible, stage});
}

// Python says more where there was a seed.
py::object to_stats(const Stats& stats) {
  py::tuple steps(stats.steps.size());
  for (std::size_t k = 0; k < stats.steps.size(); ++k) steps[k] = step_name(stats.steps[k]);
  return make_stats(stats, {wire::kWarmStartNone, int(stats.fallback)}, steps);
}

py::object to_result(const Outcome& outcome, py::handle options) {
  if (outcome.status != Status::kOptimal) return to_failure(outcome);
  const Solution& solution = outcome.solution;
  ResultFields fields;
  fields.set_pairs(solution.pairs, outcome.total, outcome.loads);
  fields.u = to_array(solution.u), fields.v = to_array(solution.v);
  fields.stats = to_stats(outcome.stats), fields.bottleneck = to_proof(solution.bottleneck);
  if (has_amounts(options)) fields.amounts = to_array(solution.amounts);
  if (outcome.paths) fields.paths = to_paths(*outcome.paths);
  return make_result(fields, options);
}

py::object to_ranking(const Outcome& outcome, py::handle options) {
  const py::object best = to_result(outcome, options);
  if (outcome.status != Status::kOptimal) return best;
  const Solution& solution = outcome.solution;
  py::list ranking;
  ranking.append(best);
  ResultFields fields = shared_with(best);
  for (const Vector<Pair>& pairs : solution.runners_up) {
    fields.set_pairs(pairs, total_of(pairs),
                     Loads::of(pairs, solution.u.size(), solution.v.size()));
    ranking.append(make_result(fields, options));
  }
  return ranking;
}

py::object read_outcome(std::string_view message, py::handle options) {
  const Numbered outcome(message);
  if (const std::string_view error = outcome.bytes[wire::outcome::kError]; !error.empty())
    return py::bytes(error);
  const std::string_view first = outcome.bytes[wire::outcome::kResult];
  if (first.empty()) throw wire::Malformed();
  if (!PyList_Check(options.ptr())) return read_result(first, options);
  const auto each = py::reinterpret_borrow<py::list>(options);
  py::list results;
  results.append(read_result(first, each[0]));
  for (wire::Fields field(first); field.next();) {
    if (field.tag == wire::sized(wire::result::kLaterStages))
      results.append(read_result(field.bytes, each[results.size()]));
  }
  if (results.size() != each.size()) throw wire::Malformed();
  return std::move(results);
}

py::list read_runners_up(std::string_view outcome, py::handle best) {
  py::list others;
  ResultFields fields = shared_with(best);
  for (wire::Fields field(Numbered(outcome).bytes[wire::outcome::kResult]); field.next();) {
    if (field.tag != wire::sized(wire::result::kRunnersUp)) continue;
    read_pairs(Numbered(field.bytes), fields);
    others.append(make_result(fields, best.attr("options")));
  }
  return others;
}

py::object to_rows_and_cols(const Vector<Index>& col_of_row) {
  const std::size_t pairs = count_matched(col_of_row);
  return py::make_tuple(matched_rows(col_of_row, pairs), matched_cols(col_of_row, pairs));
}

py::object to_partners(double total, const Vector<Index>& col_of_row,
                       const Vector<Index>& row_of_col) {
  const py::object cols = make_array<Index>(col_of_row.size(), [&](Index* out) {
    for (const Index col : col_of_row) *out++ = std::max(col, kFree);
  });
  return py::make_tuple(total, cols, to_array(row_of_col));
}

}  // namespace warmlap
