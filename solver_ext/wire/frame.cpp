#include "wire/frame.hpp"

#include <algorithm>

namespace warmlap::wire {
namespace {

// A longer message would take longer to copy than a frame may.
constexpr std::size_t kLongestMessage = 1 << 20;

// Those that a Problem and a Stage share, and a cutoff.
struct Options {
  bool take(const Fields& field) {
    if (field.tag == real(problem::kCostLimit)) return limit = field.as_real(), true;
    if (field.tag == whole(problem::kMaximize)) return maximize = field.number, true;
    if (field.tag == whole(problem::kPartial)) return partial = field.number, true;
    if (field.tag != whole(problem::kNanPolicy) || field.number > kNanPolicyForbid) return false;
    return forbid_nan = field.number == kNanPolicyForbid, true;
  }

  bool apply_to(Problem& problem) const {
    problem.sign = maximize ? -1 : 1, problem.partial = partial, problem.forbid_nan = forbid_nan;
    if (limit) problem.cost_limit = problem.sign * *limit;
    if (cutoff) problem.cutoff = problem.sign * *cutoff;
    return problem.cost_limit > -kInfinity && problem.cutoff > -kInfinity;
  }

  bool maximize = false, partial = false, forbid_nan = false;
  std::optional<double> limit, cutoff;
};

bool is_tiny(const Costs& costs) {
  const Count rows = costs.rows, cols = costs.cols;
  return std::max(rows * cols, kEntriesPerLine * (rows + cols)) <= kLargestFrame;
}

}  // namespace

bool Frame::read(std::string_view message) try {
  if (message.size() > kLongestMessage) return false;
  terms_.clear(), stages.clear();
  Options options;
  bool has_options = false;
  std::optional<Fields> costs;
  for (Fields field(message); field.next();) {
    if (options.take(field)) {
      has_options = true;
    } else if (field.tag == whole(problem::kWarmStart)) {
      if (field.number > kWarmStartNone) return false;
    } else if (field.tag != whole(problem::kThreads) && std::exchange(costs, field)) {
      return false;
    }
  }
  if (!costs) return false;
  if (costs->tag == sized(problem::kCascade))
    return form = kCascade, !has_options && read_cascade(costs->bytes);

  Problem& problem = stages.emplace_back().problem;
  const std::string_view bytes = costs->bytes;
  bool is_taken = false;
  form = costs->tag == sized(problem::kConstrained) ? kExpression
                                                    : Form(std::min<Tag>(costs->tag >> 3, kBoxes));
  if (costs->tag == sized(problem::kDense))
    is_taken = terms_.read_dense(bytes, false, problem.costs);
  if (costs->tag == sized(problem::kSparse)) is_taken = terms_.read_sparse(bytes, problem.costs);
  if (costs->tag == sized(problem::kPoints)) is_taken = terms_.read_points(bytes, problem.costs);
  if (costs->tag == sized(problem::kBoxes))
    is_taken = terms_.read_boxes(bytes, 0, 0, problem.costs);
  if (form == kExpression) is_taken = read_constrained(bytes, options.cutoff, problem.costs);
  return is_taken && is_tiny(problem.costs) && options.apply_to(problem);
} catch (const Malformed&) {
  return false;
}

bool Frame::read_constrained(std::string_view message, std::optional<double>& cutoff,
                             Costs& costs) {
  std::size_t nodes = 0;
  for (Fields field(message); field.next();) {
    if (field.tag == real(constrained::kCutoff)) {
      cutoff = field.as_real();
      continue;
    }
    if (field.tag != sized(constrained::kExpression)) return false;
    for (Fields each(field.bytes); each.next(); ++nodes) {
      if (each.tag != sized(cascade::kNodes) || !terms_.read_node(each.bytes)) return false;
    }
  }
  return nodes > 0 && terms_.costs_of(nodes - 1, false, costs) && terms_.are_all_used();
}

// Protobuf writes the nodes first.
bool Frame::read_cascade(std::string_view message) {
  for (Fields field(message); field.next();) {
    const bool is_taken = field.tag == sized(cascade::kNodes)
                              ? terms_.read_node(field.bytes)
                              : field.tag == sized(cascade::kStages) && read_stage(field.bytes);
    if (!is_taken) return false;
  }
  return !stages.empty() && terms_.are_all_used();
}

bool Frame::read_stage(std::string_view message) {
  Options options;
  std::uint64_t root = 0;
  Array rows, cols;
  for (Fields field(message); field.next();) {
    if (field.tag == whole(stage::kNode)) {
      root = field.number;
    } else if (field.tag == sized(stage::kRows) || field.tag == sized(stage::kCols)) {
      (field.tag == sized(stage::kRows) ? rows : cols).merge(field.bytes);
    } else if (field.tag == real(stage::kCutoff)) {
      options.cutoff = field.as_real();
    } else if (!options.take(field)) {
      return false;
    }
  }
  Stage& stage = stages.emplace_back();
  const Costs &own = stage.problem.costs, &first = stages[0].problem.costs;
  return stages.size() <= kMostStages && terms_.costs_of(root, true, stage.problem.costs) &&
         is_tiny(own) && own.rows == first.rows && own.cols == first.cols &&
         options.apply_to(stage.problem) &&
         (!rows.is_given || terms_.read_marks(rows, own.rows, stage.rows)) &&
         (!cols.is_given || terms_.read_marks(cols, own.cols, stage.cols));
}

}  // namespace warmlap::wire
