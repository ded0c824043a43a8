#include "wire/terms.hpp"

#include <functional>

#include "sources/soundness.hpp"

namespace warmlap::wire {
namespace {

// As for expressions in Python.
constexpr Index kMostTerms = 64;

// The fields of Points, Boxes or Classes.
struct Sides {
  explicit Sides(std::string_view message) {
    for (Fields field(message); field.next();) {
      if (field.tag == sized(sides::kA) || field.tag == sized(sides::kB)) {
        side[field.tag == sized(sides::kB)].merge(field.bytes);
      } else if (field.tag == sized(sides::kTable)) {
        table.merge(field.bytes);
      } else if (field.tag == whole(sides::kMetric)) {
        metric = field.number;
      } else {
        is_plain = false;
      }
    }
  }

  Costs with(decltype(Costs::form) form) const {
    return {Index(side[0].shape[0]), Index(side[1].shape[0]), form};
  }

  Array side[2], table;
  std::uint64_t metric = 0;
  bool is_plain = true;
};

int counted_from_zero(std::uint64_t number) { return number ? int(number) - 1 : 0; }

bool broadcast(Index own, Index other, Index& both) {
  both = own == 1 ? other : own;
  return other == 1 || other == both;
}

}  // namespace

void Terms::clear() {
  nodes_.clear(), reals_.clear(), floats_.clear(), integers_.clear(), indices_.clear(),
      marks_.clear();
}

bool Terms::read_dense(std::string_view message, bool is_a_term, Costs& costs) {
  Array matrix;
  matrix.merge(message);
  const std::size_t axes = is_a_term && matrix.axes == 1 ? 1 : 2;
  const auto take = [&](auto& values) {
    const Index rows = axes == 1 ? 1 : Index(matrix.shape[0]), cols = Index(matrix.shape[axes - 1]);
    costs = {rows, cols, DenseCosts{values.data(), sizeof values[0] == sizeof(float), cols, 1}};
    return !is_a_term || has_no_nan(values.data(), values.size());
  };
  if (matrix.dtype == array::kFloat32) {
    Vector<float>& values = floats_.take();
    return matrix.copy_as<float>(axes, values) && take(values);
  }
  Vector<double>& values = reals_.take();
  return matrix.copy_reals(axes, values) && take(values);
}

bool Terms::read_sparse(std::string_view message, Costs& costs) {
  std::uint64_t rows = 0, cols = 0;
  Array starts, entry_cols, entry_costs;
  for (Fields field(message); field.next();) {
    if (field.tag == whole(sparse::kRows)) {
      rows = field.number;
    } else if (field.tag == whole(sparse::kCols)) {
      cols = field.number;
    } else if (field.tag == sized(sparse::kRowStarts)) {
      starts.merge(field.bytes);
    } else if (field.tag == sized(sparse::kEntryCols)) {
      entry_cols.merge(field.bytes);
    } else if (field.tag == sized(sparse::kEntryCosts)) {
      entry_costs.merge(field.bytes);
    } else {
      return false;
    }
  }
  Vector<std::int64_t>& row_starts = integers_.take();
  Vector<double>& values = reals_.take();
  const Index* own = nullptr;
  if (std::max(rows, cols) > kLargestArray || !starts.copy_integers(row_starts) ||
      !read_indices(entry_cols, cols, own) || !entry_costs.copy_reals(1, values))
    return false;
  if (row_starts.size() != rows + 1 || values.size() != entry_cols.shape[0] || row_starts[0] != 0 ||
      row_starts[rows] != Count(values.size()) ||
      !std::is_sorted(row_starts.begin(), row_starts.end()))
    return false;
  for (std::size_t row = 0; row < rows; ++row) {
    const Index* const end = own + row_starts[row + 1];
    if (std::adjacent_find(own + row_starts[row], end, std::greater_equal<>()) != end) return false;
  }
  costs = {Index(rows), Index(cols), SparseCosts{row_starts.data(), own, values.data()}};
  return true;
}

bool Terms::read_points(std::string_view message, Costs& costs) {
  const Sides given(message);
  const std::uint64_t width = given.side[0].shape[1];
  if (!given.is_plain || given.table.is_given || given.metric > std::uint64_t(Metric::kBoxes) ||
      width == 0 || width > kLargestArray || given.side[1].shape[1] != width)
    return false;
  MetricCosts points{{}, {}, Index(width), Metric(counted_from_zero(given.metric))};
  const bool is_narrow = points.are_vectors() && given.side[0].dtype == array::kFloat32 &&
                         given.side[1].dtype == array::kFloat32;
  for (const int k : {0, 1}) {
    const Array& side = given.side[k];
    Vector<double>&reals = reals_.take(), &scales = reals_.take();
    Vector<float>& floats = floats_.take();
    if (!(is_narrow ? side.copy_as<float>(2, floats) : side.copy_reals(2, reals))) return false;
    Coordinates& own = k ? points.col_points : points.row_points;
    own = {is_narrow ? static_cast<void*>(floats.data()) : reals.data(), is_narrow};
    scales.resize(side.shape[0]);
    if (!are_sound_points(own, Index(scales.size()), points.dimensions, points.metric,
                          scales.data()))
      return false;
    if (points.metric == Metric::kCosine) own.scales = scales.data();
  }
  costs = given.with(points);
  return true;
}

bool Terms::read_boxes(std::string_view message, std::uint64_t metric, std::uint64_t format,
                       Costs& costs) {
  constexpr std::uint64_t kMetrics = 3, kFormats = 3;
  const Sides given(message);
  if (!given.is_plain || given.table.is_given || given.metric || metric > kMetrics ||
      format > kFormats)
    return false;
  MetricCosts boxes{{}, {}, 4, Metric(int(Metric::kBoxes) + counted_from_zero(metric))};
  for (const int k : {0, 1}) {
    Vector<double>& corners = reals_.take();
    if (given.side[k].shape[1] != 4 || !given.side[k].copy_reals(2, corners) ||
        !turn_into_corners(corners.data(), Index(corners.size() / 4),
                           BoxFormat(counted_from_zero(format))))
      return false;
    (k ? boxes.col_points : boxes.row_points).data = corners.data();
  }
  costs = given.with(boxes);
  return true;
}

bool Terms::read_classes(std::string_view message, Node& node) {
  const Sides given(message);
  Vector<double>& table = reals_.take();
  const bool has_a_table = given.table.is_given;
  if (!given.is_plain || given.metric ||
      (has_a_table && !(given.table.copy_reals(2, table) &&
                        has_no_nan(table.data(), table.size()) && !table.empty())))
    return false;
  DenseCosts classes{has_a_table ? table.data() : nullptr, false,
                     std::ptrdiff_t(given.table.shape[1]), 1};
  for (const int k : {0, 1}) {
    if (!read_indices(given.side[k], has_a_table ? given.table.shape[k] : kSmallLabels,
                      k ? classes.cols : classes.rows))
      return false;
  }
  node = {has_a_table ? Node::Kind::kClasses : Node::Kind::kEqualClasses, given.with(classes)};
  return true;
}

bool Terms::read_operation(std::string_view message, Read& read) const {
  std::uint64_t given[4] = {};
  for (Fields field(message); field.next();) {
    if (field.tag > whole(operation::kRight) || field.tag % 8) return false;
    given[field.tag >> 3] = field.number;
  }
  const auto [unused, op, left, right] = given;
  if (op == 0 || op > std::uint64_t(Operator::kWithin) + 1 ||
      std::max(left, right) >= nodes_.size())
    return false;
  Node& node =
      read.node = {Node::Kind::kOperation, {}, Operator(op - 1), Index(left), Index(right)};
  const Read &a = nodes_[left], &b = nodes_[right];
  read.terms = a.terms + b.terms, read.is_computed = a.is_computed || b.is_computed;
  const auto fits = [&](const Read& part) {
    return !part.is_computed ||
           (part.node.costs.rows == node.costs.rows && part.node.costs.cols == node.costs.cols);
  };
  return broadcast(a.node.costs.rows, b.node.costs.rows, node.costs.rows) &&
         broadcast(a.node.costs.cols, b.node.costs.cols, node.costs.cols) && fits(a) && fits(b) &&
         read.terms <= kMostTerms && (node.op != Operator::kWithin || b.node.array());
}

bool Terms::read_node(std::string_view message) {
  std::uint64_t metric = 0, format = 0;
  std::optional<Fields> kind;
  for (Fields field(message); field.next();) {
    if (field.tag == whole(node::kBoxMetric) || field.tag == whole(node::kBoxFormat)) {
      (field.tag == whole(node::kBoxMetric) ? metric : format) = field.number;
    } else if (std::exchange(kind, field)) {
      return false;
    }
  }
  if (!kind || ((metric || format) && kind->tag != sized(node::kBoxes))) return false;
  Read read{{Node::Kind::kCosts}};
  Costs& costs = read.node.costs;
  read.is_computed = kind->tag != sized(node::kDense) && kind->tag != real(node::kNumber);
  bool is_taken = false;
  if (kind->tag == real(node::kNumber)) {
    Vector<double>& number = reals_.take() = {kind->as_real()};
    costs = {1, 1, DenseCosts{number.data(), false, 1, 1}}, is_taken = has_no_nan(number.data(), 1);
  }
  if (kind->tag == sized(node::kOperation)) is_taken = read_operation(kind->bytes, read);
  if (kind->tag == sized(node::kDense)) is_taken = read_dense(kind->bytes, true, costs);
  if (kind->tag == sized(node::kPoints)) is_taken = read_points(kind->bytes, costs);
  if (kind->tag == sized(node::kBoxes)) is_taken = read_boxes(kind->bytes, metric, format, costs);
  if (kind->tag == sized(node::kClasses)) is_taken = read_classes(kind->bytes, read.node);
  nodes_.push_back(std::move(read));
  return is_taken && nodes_.size() < 2 * kMostTerms;
}

bool Terms::costs_of(std::uint64_t root, bool may_be_a_term, Costs& costs) {
  if (root >= nodes_.size()) return false;
  const Node& whole = nodes_[root].node;
  nodes_[root].is_used = true;
  if (whole.kind == Node::Kind::kCosts && (may_be_a_term || whole.costs.points()))
    return costs = whole.costs, true;
  Index place[2 * kMostTerms];
  std::fill_n(place, root, kFree), place[root] = 0;
  for (Index k = Index(root); k >= 0; --k) {
    const Node& node = nodes_[k].node;
    if (place[k] != kFree && !node.is_term()) place[node.left] = place[node.right] = 0;
  }
  Expression expression;
  expression.nodes.reserve(root + 1);
  for (Index k = 0; k <= Index(root); ++k) {
    if (place[k] == kFree) continue;
    nodes_[k].is_used = true, place[k] = Index(expression.nodes.size());
    Node& node = expression.nodes.emplace_back(nodes_[k].node);
    if (!node.is_term()) node.left = place[node.left], node.right = place[node.right];
    node.broadcast_to(whole.costs.rows, whole.costs.cols);
  }
  costs = as_costs(whole.costs.rows, whole.costs.cols, std::move(expression));
  return true;
}

bool Terms::are_all_used() const {
  return std::all_of(nodes_.begin(), nodes_.end(), std::mem_fn(&Read::is_used));
}

bool Terms::read_indices(const Array& array, std::int64_t end, const Index*& indices) {
  Vector<std::int64_t>& given = integers_.take();
  const auto is_within = [=](std::int64_t index) { return 0 <= index && index < end; };
  if (!array.copy_integers(given) || !std::all_of(given.begin(), given.end(), is_within))
    return false;
  Vector<Index>& narrow = indices_.take();
  narrow.reserve(1), narrow.assign(given.begin(), given.end());  // Null would stand for all lines.
  indices = narrow.data();
  return true;
}

bool Terms::read_marks(const Array& array, Index count, const char*& marks) {
  const Index* indices = nullptr;
  if (!read_indices(array, count, indices)) return false;
  Vector<char>& own = marks_.take();
  own.assign(count, false);
  for (std::size_t k = 0; k < array.shape[0]; ++k) own[indices[k]] = true;
  marks = own.data();
  return true;
}

}  // namespace warmlap::wire
