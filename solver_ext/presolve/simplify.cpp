#include "presolve/simplify.hpp"

#include "sources/expressions/ranges.hpp"

namespace warmlap {
namespace {

void replace_constant_classes(Node& node) {
  const DenseCosts table = *node.costs.dense();
  const auto are_alike = [](const Index* classes, Index count) {
    return std::all_of(classes, classes + count, [&](Index each) { return each == *classes; });
  };
  if (!are_alike(table.rows, node.costs.rows) || !are_alike(table.cols, node.costs.cols)) return;
  const double cost = table.data ? table.at(0, 0) : *table.rows == *table.cols ? 0 : kInfinity;
  if (!std::isfinite(cost)) return;
  const auto own = std::make_shared<double>(cost);
  node = {Node::Kind::kCosts,
          {node.costs.rows, node.costs.cols, DenseCosts{own.get(), false, 0, 0}, own}};
  node.range = {cost, cost};
}

bool is_always(const Node& node, double value) {
  return node.is_term() && !node.may_forbid && node.range.low == value && node.range.high == value;
}

// The operand that an operation passes on unchanged, if there is one.
Index passed_on(const Node& node, const Vector<Node>& nodes) {
  const Node &left = nodes[node.left], &right = nodes[node.right];
  const bool adds = node.op == Operator::kAdd, multiplies = node.op == Operator::kMultiply;
  if ((adds || node.op == Operator::kSubtract) && is_always(right, 0)) return node.left;
  if ((multiplies || node.op == Operator::kDivide) && is_always(right, 1)) return node.left;
  if ((adds && is_always(left, 0)) || (multiplies && is_always(left, 1))) return node.right;
  return node.op == Operator::kWithin && left.range.high <= right.range.low ? node.left : kFree;
}

// Only the nodes that `root` is made of.
Vector<Node> pruned(const Vector<Node>& nodes, Index root) {
  Vector<char> is_used(root + 1);
  is_used[root] = true;
  for (Index k = root; k >= 0; --k) {
    if (is_used[k] && !nodes[k].is_term()) is_used[nodes[k].left] = is_used[nodes[k].right] = true;
  }
  Vector<Node> kept;
  Vector<Index> place(root + 1);
  for (Index k = 0; k <= root; ++k) {
    if (!is_used[k]) continue;
    place[k] = Index(kept.size());
    Node& node = kept.emplace_back(nodes[k]);
    if (!node.is_term()) node.left = place[node.left], node.right = place[node.right];
  }
  return kept;
}

}  // namespace

Problem simplified(Problem problem) {
  Vector<Node> nodes = problem.costs.expression()->nodes;
  Vector<Index> stands_for = counting_to(Index(nodes.size()));
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    Node& node = nodes[k];
    if (node.has_classes()) replace_constant_classes(node);
    if (node.is_term()) continue;
    node.left = stands_for[node.left], node.right = stands_for[node.right];
    if (const Index same = passed_on(node, nodes); same != kFree) stands_for[k] = same;
  }
  Index root = stands_for.back();
  for (; problem.sign > 0 && !nodes[root].is_term() && nodes[root].op == Operator::kWithin;
       root = nodes[root].left) {
    const Range limit = nodes[nodes[root].right].range;
    if (limit.low != limit.high || limit.low == -kInfinity) break;
    if (limit.low < problem.cost_limit) problem = with_cutoff(std::move(problem), limit.low);
  }
  Expression rest{pruned(nodes, root)};
  measure_operations(rest);
  const Costs& whole = rest.root().costs;
  const bool is_stored =
      rest.root().is_matrix() || (whole.sparse() && rest.root().kind == Node::Kind::kCosts);
  if (!whole.points() &&
      !(problem.sign > 0 && (is_stored || (whole.routes() && problem.k_best == 1)))) {
    problem.costs = with_expression(problem.costs, std::move(rest));
    return problem;
  }
  problem.costs = {whole.rows, whole.cols, whole.form, with_expression(problem.costs, rest).owner};
  return problem;
}

}  // namespace warmlap
