#include "binding/wire.hpp"

#include <pybind11/stl.h>

#include <algorithm>
#include <map>
#include <memory>

#include "binding/gil.hpp"
#include "binding/plain_forms.hpp"
#include "binding/problems.hpp"
#include "binding/results.hpp"
#include "plan/solve.hpp"
#include "wire/batch.hpp"
#include "wire/outcome.hpp"
#include "wire/request.hpp"

namespace warmlap {
namespace {

// A shorter answer is copied sooner than the GIL could be won back.
constexpr std::size_t kBytesWorthTheGil = 2 << 20;

struct HeldBatch : wire::Batch {
  HeldBatch(const py::bytes& request, std::size_t most_problems)
      : Batch(std::string_view(request), most_problems), request(request) {}

  py::bytes request;
};

py::bytes joined(const Vector<std::string_view>& parts) {
  std::size_t size = 0;
  for (const std::string_view part : parts) size += part.size();
  py::bytes whole(nullptr, size);
  char* out = PyBytes_AS_STRING(whole.ptr());
  const auto copy = [&] {
    for (const std::string_view part : parts) out = std::copy(part.begin(), part.end(), out);
  };
  if (size < kBytesWorthTheGil) return copy(), whole;
  without_gil(nullptr, [&](Interrupt&) { copy(); });
  return whole;
}

// An Outcome message. Unlike bytes, it can be copied and freed while other threads run.
struct Answer {
  py::bytes part(const py::bytes& head, std::size_t start, std::size_t size) const {
    const std::shared_ptr<const std::string> kept = text;
    return joined({head, std::string_view(*kept).substr(start, size)});
  }

  void clear() {
    auto last = std::exchange(text, std::make_shared<std::string>());
    without_gil(nullptr, [&](Interrupt&) { last.reset(); });
  }

  std::shared_ptr<const std::string> text;
};

// `others` has the outcomes of the problems that were left, by their positions.
py::bytes response(const HeldBatch& batch, const std::map<std::size_t, py::bytes>& others) {
  Vector<std::string_view> outcomes = batch.outcomes(), parts;
  for (const auto& [position, outcome] : others) outcomes.at(position) = outcome;
  wire::Writer heads;
  std::vector<std::size_t> ends{0};
  for (const std::string_view outcome : outcomes) {
    heads.varint(wire::sized(wire::kItem)), heads.varint(outcome.size());
    ends.push_back(heads.text.size());
  }
  for (std::size_t k = 0; k < outcomes.size(); ++k) {
    parts.push_back(std::string_view(heads.text).substr(ends[k], ends[k + 1] - ends[k]));
    parts.push_back(outcomes[k]);
  }
  return joined(parts);
}

// Their positions, and where they start and end in the request.
py::list problems_left(const HeldBatch& batch) {
  py::list left;
  const Vector<std::string_view> outcomes = batch.outcomes();
  for (std::size_t k = 0; k < outcomes.size(); ++k) {
    if (!outcomes[k].empty()) continue;
    const std::size_t start = batch.problems[k].data() - std::string_view(batch.request).data();
    left.append(py::make_tuple(k, start, start + batch.problems[k].size()));
  }
  return left;
}

// The outcome and the timing of a request that is one frame. None for any other.
py::object solve_frame(const py::bytes& request, double seconds) try {
  wire::Batch batch(std::string_view(request), 1);
  if (batch.problems.size() != 1) return py::none();
  const CancelFlag budget(seconds);
  Interrupt interrupt([&] { return budget.should_stop(); });
  batch.solve_frames(interrupt, kBytesWorthTheGil);
  if (batch.timings.empty()) return py::none();
  return py::make_tuple(py::bytes(batch.outcomes()[0]), py::bytes(wire::bytes_of(batch.timings)));
} catch (const wire::Malformed&) {
  return py::none();
}

void write_nodes(const PlainNodes& read, wire::Writer& out) {
  std::size_t size = 1024;
  for (const Node& node : read.nodes) {
    if (const MetricCosts* points = node.costs.points())
      size += sizeof(double) * (node.costs.rows + node.costs.cols) * (points->dimensions + 2);
  }
  out.text.reserve(size);
  for (const Node& node : read.nodes)
    out.put_message(wire::cascade::kNodes, [&] { wire::write_node(node, out); });
}

// The outcome comes in chunks of `chunk_bytes`. For a cascade, `cost` is a list of its stages.
py::object solve_to_outcome(py::handle cost, py::handle options, py::handle seed, Index k_best,
                            int threads, const CancelFlag& cancel, std::pair<double, double> memory,
                            std::tuple<int, int, double> about_the_seed) {
  const bool is_a_cascade = PyList_Check(cost.ptr());
  Vector<Stage> stages = is_a_cascade ? to_stages(py::reinterpret_borrow<py::list>(cost))
                                      : Vector<Stage>{{to_problem(to_costs(cost), options, seed)}};
  stages[0].problem.k_best = k_best;
  const Settings settings{threads, {memory.first, memory.second}};
  const auto [warm_start, fallback, inference_seconds] = about_the_seed;
  const wire::Seeding seeding{warm_start, fallback, inference_seconds};
  Outcome outcome;  // All that Python needs.
  std::size_t last = 0;
  wire::Writer out;
  without_gil(&cancel, [&](Interrupt& interrupt) {
    Vector<Outcome> solved;
    if (is_a_cascade) {
      solved = solve_in_stages(std::move(stages), settings, interrupt);
    } else {
      solved.push_back(solve(std::move(stages[0].problem), settings, interrupt));
    }
    last = solved.size() - 1, outcome.status = solved[last].status;
    if (outcome.status == Status::kOptimal) wire::write_outcome(solved, seeding, out);
    outcome.stats = std::move(solved[0].stats), outcome.violator = std::move(solved[last].violator);
  });
  if (outcome.status != Status::kOptimal) return to_failure(outcome, last);
  return py::make_tuple(Answer{std::make_shared<std::string>(std::move(out.text))},
                        to_stats(outcome.stats));
}

// The field of a Problem that has a plain expression. `rest` is that of its Constrained message.
py::bytes write_expression(py::handle form, const py::bytes& rest) {
  PlainNodes read;
  read.add(form);
  wire::Writer out;
  out.put_message(wire::problem::kConstrained, [&] {
    out.text += std::string_view(rest);
    out.put_message(wire::constrained::kExpression, [&] { write_nodes(read, out); });
  });
  return out.text;
}

// The same for a cascade. Each stage is its plain form, the rest of its message, and its marks.
py::bytes write_cascade(const py::list& stages) {
  PlainNodes read;
  for (const py::handle stage : stages) read.add(PyTuple_GET_ITEM(stage.ptr(), 0));
  wire::Writer out;
  out.put_message(wire::problem::kCascade, [&] {
    write_nodes(read, out);
    for (const py::handle stage : stages) {
      const auto item = [&](int k) { return py::handle(PyTuple_GET_ITEM(stage.ptr(), k)); };
      out.put_message(wire::cascade::kStages, [&] {
        out.put_whole(wire::stage::kNode, read.add(item(0)));
        out.text += item(1).cast<std::string_view>();
        for (const int k : {wire::stage::kRows, wire::stage::kCols}) {
          if (!item(k).is_none()) wire::write_marked(k, item(k).cast<std::string_view>(), out);
        }
      });
    }
  });
  return out.text;
}

// Each is the rest of its Problem message, its options, and a matrix, two sides of boxes or None.
py::bytes write_problems(const py::list& problems) {
  wire::Writer out;
  std::vector<py::array> held;
  const auto table = [&](py::handle given) {
    const py::array& array = held.emplace_back(py::array::ensure(given, py::array::c_style));
    if (!array) throw std::bad_alloc();
    return wire::Table{array.data(), array.itemsize() == sizeof(float), std::size_t(array.shape(0)),
                       std::size_t(array.shape(1))};
  };
  for (const py::handle each : problems) {
    const auto [rest, given, costs] = each.cast<std::tuple<py::bytes, py::object, py::object>>();
    out.put_message(wire::kItem, [&, rest = rest, given = given, costs = costs] {
      out.text += std::string_view(rest);
      if (py::isinstance<py::tuple>(costs)) {
        const wire::Table a = table(costs[py::int_(0)]);
        wire::write_boxes(a, table(costs[py::int_(1)]), out);
      } else if (!costs.is_none()) {
        const Problem problem = to_problem({}, given, py::none());
        wire::write_matrix(table(costs), problem.cost_limit, problem.sign < 0, out);
      }
    });
  }
  return out.text;
}

py::list read_outcomes(const py::bytes& response, const py::list& options) {
  py::list outcomes;
  for (wire::Fields field{std::string_view(response)}; field.next();) {
    if (field.tag != wire::sized(wire::kItem)) continue;
    if (outcomes.size() == options.size()) throw wire::Malformed();
    outcomes.append(read_outcome(field.bytes, options[outcomes.size()]));
  }
  if (outcomes.size() != options.size()) throw wire::Malformed();
  return outcomes;
}

}  // namespace

void define_wire(py::module_& module) {
  module.attr("LARGEST_FRAME") = wire::kLargestFrame;
  module.attr("MOST_STAGES") = wire::kMostStages;
  module.attr("ENTRIES_PER_LINE") = wire::kEntriesPerLine;
  py::class_<HeldBatch>(module, "Batch")
      .def(py::init<const py::bytes&, std::size_t>())
      .def("__len__", [](const HeldBatch& batch) { return batch.problems.size(); })
      .def("solve_frames",
           [](HeldBatch& batch, std::size_t most_bytes, const CancelFlag& cancel) {
             bool is_done = false;
             without_gil(&cancel,
                         [&](Interrupt& own) { is_done = batch.solve_frames(own, most_bytes); });
             return is_done;
           })
      .def("answered_bytes", &HeldBatch::answered_bytes)
      .def("timings",
           [](const HeldBatch& batch) { return py::bytes(wire::bytes_of(batch.timings)); })
      .def("problems_left", problems_left)
      .def("response", response);
  py::class_<Answer>(module, "Answer")
      .def("__len__", [](const Answer& answer) { return answer.text->size(); })
      .def("__bytes__", [](const Answer& answer) { return answer.part({}, 0, std::string::npos); })
      .def("part", &Answer::part)
      .def("clear", &Answer::clear);
  module.def("solve_frame", solve_frame);
  module.def("solve_to_outcome", solve_to_outcome);
  module.def("write_expression", write_expression);
  module.def("write_cascade", write_cascade);
  module.def("write_problems", write_problems);
  module.def("read_runners_up", read_runners_up);
  module.def("read_outcomes", read_outcomes);
  module.def("read_outcome", [](const py::bytes& outcome, py::handle options) {
    return read_outcome(std::string_view(outcome), options);
  });
}

}  // namespace warmlap
