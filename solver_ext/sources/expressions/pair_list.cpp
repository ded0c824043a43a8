#include "sources/expressions/pair_list.hpp"

#include "sources/row_source.hpp"

namespace warmlap {
namespace {

// The values of every node at this many pairs stay in the cache.
constexpr Index kPairsAtOnce = 256;

double stored_at(const Node& node, const Pair& pair) {
  const SparseCosts& stored = *node.costs.sparse();
  const Index *const begin = stored.cols + stored.row_starts[pair.row],
                     *const end = stored.cols + stored.row_starts[pair.row + 1];
  const Index* const found = std::lower_bound(begin, end, pair.col);
  if (found < end && *found == pair.col) return stored.values[found - stored.cols];
  return node.kind == Node::Kind::kPairs ? 0 : kInfinity;
}

class PairList {
 public:
  PairList(const Expression& expression, Index given, Index most, Interrupt& interrupt)
      : nodes_(expression.nodes),
        given_(given),
        run_(round_up(std::min(most, kPairsAtOnce), kLanes)),
        interrupt_(interrupt),
        values_(2 * run_ * nodes_.size()),
        operands_(nodes_.size()),
        points_(nodes_.size()) {}

  // As bounds, the dear terms are known only by their ranges.
  Operand evaluate(const Pair* pairs, Index count, bool as_bounds) {
    for (Index k = 0; k < Index(nodes_.size()); ++k) {
      const Node& node = nodes_[k];
      double *const low = &values_[2 * run_ * k], *const high = low + run_;
      if (!node.is_term()) {
        const Operand a = operands_[node.left], b = operands_[node.right];
        const bool is_exact = a.low == a.high && b.low == b.high,
                   is_single = a.is_single && b.is_single;
        is_exact ? kernels().operate_on_values(node.op, a, b, is_single ? 1 : count, low)
                 : kernels().operate_on_bounds(node.op, a, b, is_single ? 1 : count, low, high);
        operands_[k] = {low, is_exact ? low : high, is_single};
      } else if (as_bounds && node.is_dear()) {
        std::fill_n(low, kPadding, node.range.low), std::fill_n(high, kPadding, node.range.high);
        operands_[k] = {low, high, true};
      } else {
        node.is_number() ? void(std::fill_n(low, kPadding, node.array()->at(0, 0)))
                         : fetch(k, pairs, count, low);
        operands_[k] = {low, low, node.is_number()};
      }
    }
    interrupt_.poll(count * nodes_.size());
    return operands_.back();
  }

 private:
  void fetch(Index term, const Pair* pairs, Index count, double* out) {
    const Node& node = nodes_[term];
    const auto each = [&](auto value_at) { std::transform(pairs, pairs + count, out, value_at); };
    if (term == given_) return each([](const Pair& pair) { return pair.cost; });
    if (node.costs.sparse()) return each([&](const Pair& pair) { return stored_at(node, pair); });
    if (node.costs.points()) return compute(term, pairs, count, out);
    const DenseCosts table = *node.costs.dense();
    if (table.data) return each([&](const Pair& pair) { return table.at(pair.row, pair.col); });
    each([&](const Pair& pair) {
      return table.rows[pair.row] == table.cols[pair.col] ? 0 : kInfinity;
    });
  }

  void compute(Index term, const Pair* pairs, Index count, double* out) {
    const Costs& costs = nodes_[term].costs;
    if (!points_[term]) points_[term] = open_rows(costs, false, 1, kInfinity, interrupt_);
    Index cols[kPairsAtOnce];
    for (Index first = 0, end = 0; first < count; first = end) {
      for (; end < count && pairs[end].row == pairs[first].row; ++end) cols[end] = pairs[end].col;
      points_[term]->full()->pick(pairs[first].row, cols + first, end - first, out + first);
    }
    interrupt_.poll(std::int64_t{count} * costs.points()->dimensions);
  }

  const Vector<Node>& nodes_;
  const Index given_, run_;
  Interrupt& interrupt_;
  Vector<double> values_;
  Vector<Operand> operands_;
  Vector<std::unique_ptr<RowSource>> points_;
};

}  // namespace

void keep_those_allowed(const Expression& expression, Index given, double sign, double bound,
                        Vector<Pair>& pairs, Interrupt& interrupt) {
  PairList list(expression, given, Index(pairs.size()), interrupt);
  for (const bool as_bounds : {true, false}) {
    if (as_bounds && !expression.has(std::mem_fn(&Node::is_dear))) continue;
    std::size_t kept = 0;
    for (std::size_t first = 0; first < pairs.size(); first += kPairsAtOnce) {
      const Index count = Index(std::min<std::size_t>(kPairsAtOnce, pairs.size() - first));
      const Operand costs = list.evaluate(&pairs[first], count, as_bounds);
      for (Index k = 0; k < count; ++k) {
        const double low = costs.low[costs.is_single ? 0 : k],
                     high = costs.high[costs.is_single ? 0 : k];
        pairs[kept] = pairs[first + k];
        if (!as_bounds) pairs[kept].cost = low;
        kept += !(low == kInfinity || (sign > 0 ? low : -high) > bound);
      }
    }
    pairs.resize(kept);
  }
}

}  // namespace warmlap
