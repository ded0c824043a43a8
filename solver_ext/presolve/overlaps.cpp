#include "presolve/overlaps.hpp"

#include "sources/expressions/pair_list.hpp"
#include "sources/expressions/ranges.hpp"
#include "sources/metric.hpp"
#include "sources/sparse.hpp"

namespace warmlap {
namespace {

bool are_boxes(const Costs& costs) {
  return costs.points() && is_between_boxes(costs.points()->metric);
}

Index gate_of_boxes(const Expression& expression, double sign, double bound) {
  Radii radii(expression, sign, bound, Radii::kWithListedPairs);
  for (Index k = 0; k < Index(expression.nodes.size()); ++k) {
    const Node& node = expression.nodes[k];
    if (are_boxes(node.costs) && radii.is_out(k, {1, node.range.high})) return k;
  }
  return kFree;
}

Vector<Count> of_these(const Vector<Count>& capacities, const Vector<Index>& lines) {
  Vector<Count> own(capacities.empty() ? 0 : lines.size());
  for (std::size_t k = 0; k < own.size(); ++k) own[k] = capacities[lines[k]];
  return own;
}

}  // namespace

bool has_boxes(const Costs& costs) {
  return has_a_form(costs, are_boxes) &&
         !has_a_form(costs, [](const Costs& form) { return form.routes() || form.map(); });
}

const Vector<Pair>& Overlaps::of(const Costs& boxes, Interrupt& interrupt) {
  const MetricCosts& own = *boxes.points();
  for (const auto& [other, pairs] : known_) {
    if (other.row_points.data == own.row_points.data &&
        other.col_points.data == own.col_points.data && other.metric == own.metric)
      return pairs;
  }
  Vector<Pair> pairs;
  pairs.reserve(4 * (boxes.rows + boxes.cols));
  const MetricRows source(boxes.rows, boxes.cols, 1, own, kInfinity);
  Vector<std::uint64_t> marks((boxes.cols + 63) / 64);
  Vector<Index> cols(boxes.cols);
  Vector<double> costs(boxes.cols);
  for (Index row = 0; row < boxes.rows; ++row) {
    kernels().mark_overlaps(source.columns(), source.row_point(row), marks.data());
    Index count = 0;
    for (std::size_t word = 0; word < marks.size(); ++word) {
      for (std::uint64_t bits = marks[word]; bits; bits &= bits - 1)
        cols[count++] = Index(64 * word + __builtin_ctzll(bits));
    }
    source.pick(row, cols.data(), count, costs.data());
    for (Index k = 0; k < count; ++k) pairs.push_back({row, cols[k], costs[k]});
    interrupt.poll(boxes.cols);
  }
  return known_.emplace_back(own, std::move(pairs)).second;
}

std::optional<Problem> Overlaps::narrow(const Problem& problem, const Lines& lines,
                                        Interrupt& interrupt) {
  const Expression& expression = *problem.costs.expression();
  const double bound =
      std::min(problem.cutoff, problem.has_limit() ? just_below(problem.cost_limit) : kInfinity);
  const Index gate = gate_of_boxes(expression, problem.sign, bound);
  if (gate == kFree) return {};
  const Vector<Index> own_row = partners_of(lines.rows, problem.rows()),
                      own_col = partners_of(lines.cols, problem.cols());
  Vector<Pair> pairs = of(expression.nodes[gate].costs, interrupt);
  const auto is_left_out = [&](const Pair& pair) {
    return own_row[pair.row] < 0 || own_col[pair.col] < 0;
  };
  pairs.erase(std::remove_if(pairs.begin(), pairs.end(), is_left_out), pairs.end());
  keep_those_allowed(expression, gate, problem.sign, bound, pairs, interrupt);

  SparseCopy copy;
  copy.row_starts.reserve(lines.rows.size() + 1), copy.cols.reserve(pairs.size()),
      copy.values.reserve(pairs.size());
  auto pair = pairs.begin();
  for (const Index row : lines.rows) {
    for (; pair != pairs.end() && pair->row == row; ++pair)
      copy.add(own_col[pair->col], pair->cost);
    copy.end_row();
  }
  Problem narrow = problem;
  narrow.costs = std::move(copy).finish(Index(lines.cols.size())), narrow.cutoff = kInfinity;
  narrow.capacities = {of_these(problem.capacities.rows, lines.rows),
                       of_these(problem.capacities.cols, lines.cols)};
  return narrow;
}

}  // namespace warmlap
