#include "presolve/coincident.hpp"

#include <cstring>

#include "presolve/lines.hpp"
#include "sources/part_reader.hpp"

namespace warmlap {
namespace {

// Sorts both sides by their bytes, and merges them.
void separate(const Problem& problem, Interrupt& interrupt, Lines& together, Lines& rest) {
  const MetricCosts& points = *problem.costs.points();
  const std::size_t size = points.dimensions;
  const double *const a = points.row_points.doubles(), *const b = points.col_points.doubles();
  const auto compare = [&](const double* side, Index k, const double* other_side, Index other) {
    interrupt.poll(kPadding);
    return std::memcmp(side + k * size, other_side + other * size, size * sizeof(double));
  };
  const auto sorted = [&](const double* side, Index count) {
    Vector<Index> order = counting_to(count);
    std::stable_sort(order.begin(), order.end(),
                     [&](Index i, Index j) { return compare(side, i, side, j) < 0; });
    return order;
  };
  const Vector<Index> rows = sorted(a, problem.rows()), cols = sorted(b, problem.cols());
  for (auto row = rows.begin(), col = cols.begin(); row != rows.end() || col != cols.end();) {
    const int order = row == rows.end() ? 1 : col == cols.end() ? -1 : compare(a, *row, b, *col);
    if (order <= 0) (order ? rest : together).rows.push_back(*row++);
    if (order >= 0) (order ? rest : together).cols.push_back(*col++);
  }
}

// For each of these rows, the least that a column of the rest costs it at their prices.
Vector<double> lowest_reduced_costs(const Problem& problem, const Context& context,
                                    const Lines& lines, const Vector<double>& price) {
  Problem reach = select_lines(problem, lines, context.interrupt);
  reach.seed = {{}, price};
  const Solver read = [&](const Problem& arranged) {
    const Opened opened(arranged, context);
    PartReader reader(opened.task, arranged.seed.v);
    Solution duals{{}, Vector<double>(arranged.rows()), arranged.seed.v};
    for (Index row = 0; row < arranged.rows(); ++row)
      duals.u[row] = reader.lowest_reduced_cost(row);
    return duals;
  };
  return solve_in_tree_order(reach, context, read).u;
}

}  // namespace

bool obeys_the_triangle_inequality(const Problem& problem) {
  const MetricCosts* const points = problem.costs.points();
  if (!points || points->dimensions > kMostTreeDimensions || problem.sign < 0) return false;
  if (problem.has_capacities() || problem.has_limit() || problem.has_cutoff() || problem.bottleneck)
    return false;
  return is_a_norm(points->metric);
}

// A place's row gets the highest dual that the rest allows, and its column the opposite. By the
// triangle inequality, no other row then gains by that column.
std::optional<Solution> solve_without_coincident_pairs(const Problem& problem,
                                                       const Context& context, Index fewest,
                                                       const Solver& solve) {
  Lines together, rest;
  separate(problem, context.interrupt, together, rest);
  if (Index(together.rows.size()) < fewest) return {};
  Solution solution = solve_selection(select_lines(problem, rest, context.interrupt), rest, solve);
  Vector<double> height(together.rows.size());
  if (!rest.cols.empty()) {
    solution.put_top_at_zero();
    height = lowest_reduced_costs(problem, context, {together.rows, rest.cols}, solution.v);
  }
  solution.u = scatter(solution.u, rest.rows, problem.rows());
  solution.v = scatter(solution.v, rest.cols, problem.cols());
  for (std::size_t k = 0; k < height.size(); ++k) {
    solution.pairs.push_back({together.rows[k], together.cols[k], 0});
    solution.u[together.rows[k]] = height[k], solution.v[together.cols[k]] = 0 - height[k];
  }
  return solution;
}

}  // namespace warmlap
