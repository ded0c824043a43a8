// Costs that are arithmetic on other costs. They are worked out in doubles, in the order that they
// were written, so a pair has the cost that NumPy would give it.
#pragma once

#include "core/costs.hpp"
#include "core/operators.hpp"

namespace warmlap {

using Range = Interval<double>;

// A term, or an operation on two earlier nodes.
struct Node {
  enum class Kind {
    kOperation,
    kCosts,         // A number or a vector is a matrix with strides of zero.
    kPairs,         // Sparse, and zero wherever it stores nothing.
    kClasses,       // A table, whose `rows` and `cols` are each line's class.
    kEqualClasses,  // The same with no table: zero between equal classes, and otherwise forbidden.
  };

  Kind kind;
  Costs costs = {};  // Sparse ones have each row's columns in order.
  Operator op = {};
  Index left = kFree;
  Index right = kFree;

  // These hold for any of its lines.
  Range range = {};
  bool may_forbid = false;

  bool is_term() const { return kind != Kind::kOperation; }
  bool has_classes() const { return kind == Kind::kClasses || kind == Kind::kEqualClasses; }
  const DenseCosts* array() const { return kind == Kind::kCosts ? costs.dense() : nullptr; }
  bool goes_by_row() const { return array() && array()->col_stride == 0; }
  bool goes_by_col() const { return array() && array()->row_stride == 0; }
  bool is_number() const { return goes_by_row() && goes_by_col(); }
  bool is_matrix() const { return array() && !goes_by_row() && !goes_by_col(); }
  // An array's axis of one is repeated.
  void broadcast_to(Index rows, Index cols) {
    if (auto* own = std::get_if<DenseCosts>(&costs.form); own && array()) {
      if (costs.rows == 1) own->row_stride = 0;
      if (costs.cols == 1) own->col_stride = 0;
    }
    costs.rows = rows, costs.cols = cols;
  }
  // Slow enough to be computed only where the other terms allow the pair.
  bool is_dear() const {
    return costs.routes() || (costs.points() && costs.points()->dimensions > kMostTreeDimensions);
  }
};

// How a row's few columns that matter are found. It changes only the time.
struct Access {
  enum Kind {
    kWholeRows,
    kListing,  // Of the pairs that the leading term can allow.
    kTree,     // Of the leading term's points, with the other terms as shifts of the prices.
    kScreen,   // Of every term of vectors.
  };

  Kind kind = kWholeRows;
  Index lead = kFree;
  bool is_by_columns = false;  // Whether the columns' lists are the shorter.
};

struct Expression {
  Vector<Node> nodes;  // The last is the whole.
  Access access = {};

  const Node& root() const { return nodes.back(); }
  const Node& lead() const { return nodes[access.lead]; }

  template <class Test>
  bool has(Test test) const {
    return std::any_of(nodes.begin(), nodes.end(), test);
  }
};

// `whole` keeps alive whatever its terms point to.
inline Costs as_costs(Index rows, Index cols, Expression expression,
                      std::shared_ptr<const void> whole = {}) {
  struct Owner {
    Expression expression;
    std::shared_ptr<const void> whole;
  };
  const auto own = std::make_shared<Owner>(Owner{std::move(expression), std::move(whole)});
  return {rows, cols, &own->expression, own};
}

inline Costs with_expression(const Costs& costs, Expression expression) {
  return as_costs(costs.rows, costs.cols, std::move(expression), costs.owner);
}

// Whether the costs pass a test, or any of their terms does.
template <class Test>
bool has_a_form(const Costs& costs, Test test) {
  if (!costs.expression()) return test(costs);
  return costs.expression()->has(
      [&](const Node& node) { return node.is_term() && test(node.costs); });
}

// With change(form, node) in the place of each form on a map. A plain form counts as node 0.
template <class Change>
Costs off_the_map(const Costs& costs, Change change) {
  if (!costs.expression()) return costs.map() ? change(costs, 0) : costs;
  Expression changed = *costs.expression();
  for (Index k = 0; k < Index(changed.nodes.size()); ++k) {
    Costs& term = changed.nodes[k].costs;
    if (term.map()) term = change(term, k);
  }
  return with_expression(costs, std::move(changed));
}

inline bool has_routes(const Costs& costs) {
  return has_a_form(costs, [](const Costs& form) { return form.routes() != nullptr; });
}

// The points that a tree would be built on: the costs' own, or those of a leading term.
inline const MetricCosts* leading_points(const Costs& costs) {
  const Expression* const expression = costs.expression();
  if (!expression) return costs.points();
  return expression->access.lead == kFree ? nullptr : expression->lead().costs.points();
}

}  // namespace warmlap
