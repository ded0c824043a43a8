#include "presolve/overlaps.hpp"

#include "sources/expressions/pair_list.hpp"
#include "sources/expressions/ranges.hpp"
#include "sources/sieve.hpp"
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
  pairs.reserve(2 * (boxes.rows + boxes.cols));
  Vector<double> buffer;
  Vector<std::uint64_t> marks(boxes.cols / 64 + 1);
  open_rows(boxes, false, 1, kInfinity, interrupt)
      ->for_each_row(0, boxes.rows, buffer, [&](Index index, const Row& row) {
        kernels().mark_below(row, 1, marks.data());
        Sieve::for_each_marked(row, marks.data(), [&](Index col, double cost) {
          pairs.push_back({index, col, cost});
        });
        interrupt.poll(row.size);
      });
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
