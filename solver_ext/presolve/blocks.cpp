#include "presolve/blocks.hpp"

#include "presolve/lines.hpp"
#include "sources/expressions/ranges.hpp"

namespace warmlap {
namespace {

// The rows' classes are numbered first, and then the columns'.
Vector<Lines> blocks_of(const Costs& costs, Interrupt& interrupt) {
  const DenseCosts classes = *costs.dense(),
                   table{classes.data, classes.is_float32, classes.row_stride, classes.col_stride};
  const Index of_rows = 1 + *std::max_element(classes.rows, classes.rows + costs.rows);
  const Index of_cols = 1 + *std::max_element(classes.cols, classes.cols + costs.cols);
  Vector<Index> leader = counting_to(of_rows + of_cols);
  const auto find = [&](Index own) {
    while (leader[own] != own) own = leader[own] = leader[leader[own]];
    return own;
  };
  for (Index own = 0; own < of_rows; ++own) {
    if (!table.data && own < of_cols) leader[of_rows + own] = own;
    for (Index other = 0; table.data && other < of_cols; ++other) {
      if (table.at(own, other) != kInfinity) leader[find(of_rows + other)] = find(own);
    }
    interrupt.poll(table.data ? of_cols : 1);
  }
  Vector<Lines> blocks;
  Vector<Index> place(leader.size(), kFree);
  const auto block_of = [&](Index own) -> Lines& {
    Index& at = place[find(own)];
    if (at == kFree) at = Index(blocks.size()), blocks.emplace_back();
    return blocks[at];
  };
  for (Index row = 0; row < costs.rows; ++row) block_of(classes.rows[row]).rows.push_back(row);
  for (Index col = 0; col < costs.cols; ++col)
    block_of(of_rows + classes.cols[col]).cols.push_back(col);
  return blocks;
}

// What the duals say one more pair would cost.
double margin_of(const Solution& solution) {
  return highest_of(solution.u) + highest_of(solution.v);
}

}  // namespace

Vector<Lines> find_blocks(const Problem& problem, Interrupt& interrupt) {
  const Expression& expression = *problem.costs.expression();
  Radii radii(expression, problem.sign, kInfinity, Radii::kWithListedPairs);
  Vector<Lines> most;
  for (Index k = 0; k < Index(expression.nodes.size()); ++k) {
    if (!expression.nodes[k].has_classes() || !radii.is_a_gate(k)) continue;
    Vector<Lines> blocks = blocks_of(expression.nodes[k].costs, interrupt);
    if (blocks.size() > std::max<std::size_t>(most.size(), 1)) most.swap(blocks);
  }
  return most;
}

// A block's duals can move against each other. In the whole, a row with room has the common margin,
// and a column with room has zero. A block with room on both sides needs that margin as its own,
// and gets it from a second solve with that as the limit, under which the same pairs are optimal.
Solution solve_each_block(const Problem& problem, const Context& context,
                          const Vector<Lines>& blocks, const Solver& solve) {
  struct Solved {
    Solution solution;
    bool rows_have_room, cols_have_room;
  };
  Vector<Solved> all;
  double margin = problem.has_limit() ? problem.cost_limit : -kInfinity;
  for (const Lines& lines : blocks) {
    const Problem part = select_lines(problem, lines, context.interrupt);
    if (problem.must_fill() && part.fills_columns()) {
      HallViolator shortage{{}, lines.cols, true, part.col_total()};
      for (const Index row : lines.rows) {
        if (!problem.has_capacities() || problem.capacities.rows[row]) shortage.rows.push_back(row);
      }
      throw shortage;
    }
    Solution solution = solve_selection(part, lines, solve);
    if (!problem.has_limit()) margin = std::max(margin, margin_of(solution));
    const Count made = solution.pairs.size();
    all.push_back({std::move(solution), part.row_total() > made, part.col_total() > made});
  }
  if (margin == -kInfinity) margin = 0;

  Solution whole{{}, Vector<double>(problem.rows()), Vector<double>(problem.cols())};
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    const Lines& lines = blocks[k];
    auto& [solution, rows_have_room, cols_have_room] = all[k];
    whole.pairs.insert(whole.pairs.end(), solution.pairs.begin(), solution.pairs.end());
    if (problem.partial && rows_have_room && cols_have_room && margin_of(solution) < margin) {
      Problem limited = select_lines(problem, lines, context.interrupt);
      limited.cost_limit = margin, limited.partial = false, limited.seed = {solution.u, solution.v};
      if (limited.cutoff >= margin) limited.cutoff = kInfinity;
      solution = solve(limited);
    }
    const double shift = lines.cols.empty() || rows_have_room ? margin - highest_of(solution.u)
                                                              : highest_of(solution.v);
    for (std::size_t at = 0; at < lines.rows.size(); ++at)
      whole.u[lines.rows[at]] = solution.u[at] + shift;
    for (std::size_t at = 0; at < lines.cols.size(); ++at)
      whole.v[lines.cols[at]] = solution.v[at] - shift;
  }
  return whole;
}

}  // namespace warmlap
