#include "presolve/split.hpp"

#include "core/expression.hpp"
#include "presolve/lines.hpp"

namespace warmlap {
namespace {

Solution solve_part(const Problem& problem, const Context& context, const Lines& lines,
                    const Solver& solve) {
  const bool is_whole = Index(lines.rows.size()) == problem.rows() &&
                        Index(lines.cols.size()) == problem.cols() &&
                        !leading_points(problem.costs);
  Problem part = is_whole ? problem : select_lines(problem, lines, context.interrupt);
  // The whole is read fastest as it is. If it then makes a pair beyond the limit, its duals show
  // that.
  if (problem.has_limit() && !is_whole)
    part = with_cutoff(std::move(part), just_below(problem.cost_limit));
  part.cost_limit = kInfinity, part.partial = false;
  return solve_selection(part, lines, solve);
}

}  // namespace

// The crowded rows' duals rise by `lift`, and their columns' fall by as much. That must put them
// above all other rows, their columns below the top, and those out of the other rows' reach.
std::optional<Solution> solve_in_two_parts(const Problem& problem, const Context& context,
                                           const Parts& parts, const Solver& solve) {
  Solution crowded = solve_part(problem, context, parts.crowded, solve);
  Solution roomy = solve_part(problem, context, parts.roomy, solve);
  crowded.transpose(), crowded.put_top_at_zero(), crowded.transpose();
  roomy.put_top_at_zero();
  const double scarce = highest_of(crowded.v), other = highest_of(roomy.u);
  const bool has_both = !crowded.v.empty() && !roomy.u.empty();
  const double needed =
      std::max({scarce, other, has_both ? scarce + (other - parts.lowest_cost) : -kInfinity});
  const double lift = problem.has_limit() ? problem.cost_limit : needed == -kInfinity ? 0 : needed;
  if (lift < needed) return {};

  Solution whole{std::move(roomy.pairs), scatter(roomy.u, parts.roomy.rows, problem.rows()),
                 scatter(roomy.v, parts.roomy.cols, problem.cols())};
  whole.pairs.insert(whole.pairs.end(), crowded.pairs.begin(), crowded.pairs.end());
  for (std::size_t k = 0; k < crowded.u.size(); ++k)
    whole.u[parts.crowded.rows[k]] = crowded.u[k] + lift;
  for (std::size_t k = 0; k < crowded.v.size(); ++k)
    whole.v[parts.crowded.cols[k]] = crowded.v[k] - lift;
  return whole;
}

}  // namespace warmlap
