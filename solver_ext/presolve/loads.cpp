#include "presolve/loads.hpp"

#include "presolve/normal_form.hpp"

namespace warmlap {

Problem without_minimums_or_amounts(Problem problem) {
  problem.cost_limit = problem.limit_on_gains(), problem.limit_beside_minimums = kInfinity;
  problem.minimums = {}, problem.amounts = {};
  problem.partial &= !problem.has_limit();
  return problem;
}

bool has_equal_amounts(const Problem& problem) {
  const auto& [rows, cols] = problem.amounts;
  const auto is_alike = [first = rows.empty() ? 0 : rows[0]](double each) { return each == first; };
  return problem.has_amounts() && rows[0] > 0 && std::all_of(rows.begin(), rows.end(), is_alike) &&
         std::all_of(cols.begin(), cols.end(), is_alike);
}

Solution solve_as_an_assignment(const Problem& problem, const Solver& solve) {
  Solution solution = solve(without_minimums_or_amounts(problem));
  solution.amounts.assign(solution.pairs.size(), problem.amounts.rows[0]);
  return solution;
}

Solution solve_within_every_threshold(const Problem& problem, const Context& context,
                                      const Solver& solve) {
  const Problem plain = without_minimums_or_amounts(problem);
  std::optional<Bottleneck> worst = solve(plain).bottleneck;
  for (const auto side : {&Capacities::rows, &Capacities::cols}) {
    const Count needed = Capacities::total(problem.minimums.*side);
    if (needed == 0 || needed > problem.pairs_due()) continue;
    Problem least = plain;
    least.capacities.*side = problem.minimums.*side, least.partial = false;
    normalise(least, context);
    const std::optional<Bottleneck> own = solve(least).bottleneck;
    if (own && (!worst || own->cost > worst->cost)) worst = own;
  }
  // Minimums that no pairs at all could meet are left for the solve to name.
  const bool is_hopeless = std::max(Capacities::total(problem.minimums.rows),
                                    Capacities::total(problem.minimums.cols)) > problem.pairs_due();
  Problem rest = worst && !is_hopeless ? with_cutoff(problem, worst->cost) : problem;
  rest.bottleneck = false;
  Solution solution = solve(rest);
  solution.bottleneck = std::move(worst);
  return solution;
}

}  // namespace warmlap
