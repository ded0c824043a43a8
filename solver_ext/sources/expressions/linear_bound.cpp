#include "sources/expressions/linear_bound.hpp"

#include <cmath>

#include "sources/expressions/ranges.hpp"

namespace warmlap {
namespace {

// Within these, no product with a factor overflows, and an underflow is less than kLeastSlack.
constexpr double kLargestFactor = 1e20, kLeastSlack = 1e-280;

class Collector {
 public:
  Collector(const Costs& costs, Index term, double slack)
      : costs_(costs), nodes_(costs.expression()->nodes), term_(term), slack_(slack) {
    bound_.rows.resize(costs.rows), bound_.cols.emplace_back(costs.cols);
  }

  std::optional<LinearBound> collect(double sign) && {
    add(Index(nodes_.size()) - 1, sign);
    if (!(bound_.weight > 1 / kLargestFactor)) return {};
    for (double& offset : bound_.rows) offset += slack_ ? constant_ - kLeastSlack : constant_;
    return std::move(bound_);
  }

 private:
  double lowered(double value, double factor) const {
    return value < kInfinity ? value * factor - slack_ * std::abs(value * factor) : kInfinity;
  }

  static bool is_moderate(double factor) {
    return 1 / kLargestFactor < std::abs(factor) && std::abs(factor) < kLargestFactor;
  }

  void add(Index index, double factor) {
    const Node& node = nodes_[index];
    if (index == term_) {
      bound_.weight += lowered(1, factor);
    } else if (node.is_number()) {
      constant_ += lowered(node.array()->at(0, 0), factor);
    } else if (node.goes_by_row()) {
      for (Index row = 0; row < costs_.rows; ++row)
        bound_.rows[row] += lowered(node.array()->at(row, 0), factor);
    } else if (node.goes_by_col()) {
      for (Vector<double>& offsets : bound_.cols) {
        for (Index col = 0; col < costs_.cols; ++col)
          offsets[col] += lowered(node.array()->at(0, col), factor);
      }
    } else if (node.kind == Node::Kind::kPairs) {
      bound_.has_rebates |= factor > 0 ? node.range.low < 0 : node.range.high > 0;
    } else if (!add_operands(node, factor) && !add_classes(node, factor)) {
      constant_ += lowered(factor > 0 ? node.range.low : node.range.high, factor);
      bound_.has_other_terms = true;
    }
  }

  bool add_operands(const Node& node, double factor) {
    if (node.is_term() || node.op == Operator::kMinimum || node.op == Operator::kMaximum)
      return false;
    if (node.op == Operator::kWithin) return add(node.left, factor), true;
    if (node.op == Operator::kAdd || node.op == Operator::kSubtract) {
      add(node.left, factor), add(node.right, node.op == Operator::kAdd ? factor : -factor);
      return true;
    }
    const bool is_swapped = node.op == Operator::kMultiply && nodes_[node.left].is_number();
    const Node& number = nodes_[is_swapped ? node.left : node.right];
    if (!number.is_number()) return false;
    factor = operate(node.op, factor, number.array()->at(0, 0));
    if (!is_moderate(factor)) return false;
    return add(is_swapped ? node.right : node.left, factor), true;
  }

  bool add_classes(const Node& node, double factor) {
    if (!node.has_classes() || bound_.row_classes) return false;
    DenseCosts table = *node.costs.dense();
    const Index classes = 1 + *std::max_element(table.rows, table.rows + costs_.rows);
    if (classes > kMostClassesOfRows) return false;
    bound_.row_classes = std::exchange(table.rows, nullptr);
    bound_.cols.resize(classes, Vector<double>(bound_.cols[0]));
    for (Index own = 0; own < classes; ++own) {
      for (Index col = 0; col < costs_.cols; ++col) {
        const double cost = table.data               ? table.at(own, col)
                            : table.cols[col] == own ? 0
                                                     : kInfinity;
        bound_.cols[own][col] += lowered(cost, factor);
      }
    }
    return true;
  }

  const Costs& costs_;
  const Vector<Node>& nodes_;
  const Index term_;
  const double slack_;
  LinearBound bound_;
  double constant_ = 0;
};

}  // namespace

std::optional<LinearBound> bound_linearly(const Costs& costs, Index term, double sign,
                                          double slack) {
  if (!stays_finite(*costs.expression())) return {};
  return Collector(costs, term, slack).collect(sign);
}

Costs with_offsets(const Costs& points, double weight, Vector<double> rows, Vector<double> cols,
                   Interrupt& interrupt) {
  Expression sum{{{Node::Kind::kCosts, points}}, {Access::kTree, 0}};
  const auto apply = [&](Operator op, Vector<double> values, int row_stride, int col_stride) {
    const auto own = std::make_shared<Vector<double>>(std::move(values));
    const DenseCosts array{own->data(), false, row_stride, col_stride};
    const Index left = Index(sum.nodes.size()) - 1;
    sum.nodes.push_back({Node::Kind::kCosts, {points.rows, points.cols, array, own}});
    sum.nodes.push_back({Node::Kind::kOperation, {}, op, left, left + 1});
  };
  apply(Operator::kMultiply, {weight}, 0, 0);
  apply(Operator::kAdd, std::move(rows), 1, 0);
  apply(Operator::kAdd, std::move(cols), 0, 1);
  return as_a_measured_expression(with_expression(points, std::move(sum)), interrupt);
}

}  // namespace warmlap
