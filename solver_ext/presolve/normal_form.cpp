#include "presolve/normal_form.hpp"

#include "core/buckets.hpp"
#include "sources/expressions/ranges.hpp"

namespace warmlap {
namespace {

void spell_out(Capacities& capacities, Index rows, Index cols) {
  const auto is_plain = [](const Vector<Count>& side) {
    return std::all_of(side.begin(), side.end(), [](Count each) { return each == 1; });
  };
  if (is_plain(capacities.rows) && is_plain(capacities.cols)) return void(capacities = {});
  capacities.rows.resize(rows, capacities.rows.empty() ? 1 : Count{capacities.rows[0]});
  capacities.cols.resize(cols, capacities.cols.empty() ? 1 : Count{capacities.cols[0]});
}

// Sparse costs that store every pair in order are a matrix already, and more steps apply to that.
void recognise_a_matrix(Costs& costs) {
  const SparseCosts* const sparse = costs.sparse();
  if (!sparse || costs.entries() != double(costs.rows) * costs.cols) return;
  for (Index row = 0; row < costs.rows; ++row) {
    const Index* const cols = sparse->cols + sparse->row_starts[row];
    if (!std::is_sorted(cols, cols + costs.cols)) return;
  }
  costs.form = DenseCosts{sparse->values, false, costs.cols, 1};
}

bool knows_a_dual(const Seed& seed) {
  const auto is_known = [](double dual) { return std::isfinite(dual); };
  return std::any_of(seed.u.begin(), seed.u.end(), is_known) ||
         std::any_of(seed.v.begin(), seed.v.end(), is_known);
}

// Infinity if some pair may be forbidden, or there is no quick bound.
double highest_possible_cost(const Problem& problem) {
  if (const Expression* expression = problem.costs.expression()) {
    const Node& root = expression->root();
    return root.may_forbid ? kInfinity : problem.sign > 0 ? root.range.high : -root.range.low;
  }
  const MetricCosts* const points = problem.costs.points();
  if (!points || problem.sign < 0 || problem.forbid_nan || points->are_vectors()) return kInfinity;
  return range_of_points(problem.costs).high;
}

void negate_each(Vector<Pair>& pairs) {
  for (Pair& pair : pairs) pair.cost = 0 - pair.cost;
}

void negate_each(Vector<double>& duals) {
  for (double& dual : duals) dual = 0 - dual;
}

}  // namespace

void spell_out_the_loads(Problem& problem) {
  if (!problem.has_minimums_or_amounts()) return;
  const auto for_each_line = [&](auto& sides) {
    sides.rows.resize(problem.rows(), sides.rows.empty() ? 0 : +sides.rows[0]);
    sides.cols.resize(problem.cols(), sides.cols.empty() ? 0 : +sides.cols[0]);
  };
  if (problem.has_amounts()) return for_each_line(problem.amounts);
  for_each_line(problem.minimums);
  spell_out(problem.capacities, problem.rows(), problem.cols());
  // A side that is filled anyway meets its minimums.
  const auto is_idle = [&](const Vector<Count>& least, Count most) {
    return Capacities::total(least) == 0 ||
           (problem.must_fill() && most == problem.pairs_due() && most > 0);
  };
  if (is_idle(problem.minimums.rows, problem.row_total()) &&
      is_idle(problem.minimums.cols, problem.col_total())) {
    problem.cost_limit = problem.limit_on_gains(), problem.minimums = {};
  } else if (problem.has_limit()) {
    problem.limit_beside_minimums = std::exchange(problem.cost_limit, kInfinity),
    problem.partial = true;
  }
}

void normalise(Problem& problem, const Context& context) {
  recognise_a_matrix(problem.costs);
  // A search on roads finds only the shortest, and only an expression stores what it finds.
  if (problem.costs.expression() ||
      (problem.costs.routes() && (problem.sign < 0 || problem.k_best > 1)))
    problem.costs = as_a_measured_expression(problem.costs, context.interrupt);
  spell_out(problem.capacities, problem.rows(), problem.cols());
  if (problem.is_empty()) problem.capacities = {};
  if (problem.cutoff >= problem.cost_limit) problem.cutoff = kInfinity;
  if (problem.has_limit()) problem.partial = false;
  if (problem.seed && !problem.is_empty() && !knows_a_dual(problem.seed))
    problem.seed = {}, context.stats.fallback = Fallback::kInvalidSeed;
}

std::optional<Problem> without_idle_options(const Problem& problem) {
  if (problem.must_fill() && !problem.has_cutoff()) return {};
  const double highest = highest_possible_cost(problem);
  if (!(highest < kInfinity) || problem.cutoff < highest) return {};
  Problem simpler = problem;
  simpler.cutoff = kInfinity;
  // Where a pair could be wanted twice, a side may not be filled even so.
  if (highest < problem.cost_limit && problem.capacities.has_a_side_of_singles())
    simpler.cost_limit = kInfinity, simpler.partial = false;
  if (!problem.has_cutoff() && !simpler.must_fill()) return {};
  return simpler;
}

Solution solve_empty(const Problem& problem) {
  return {{}, Vector<double>(problem.rows()), Vector<double>(problem.cols())};
}

void tidy_pairs(const Problem& problem, Solution& solution) {
  Vector<Pair>& pairs = solution.pairs;
  const auto is_at_limit = [&](const Pair& pair) { return pair.cost >= problem.cost_limit; };
  const auto comes_first = [](const Pair& a, const Pair& b) {
    return a.row < b.row || (a.row == b.row && a.col < b.col);
  };
  if (solution.amounts.empty()) {
    pairs.erase(std::remove_if(pairs.begin(), pairs.end(), is_at_limit), pairs.end());
    if (std::is_sorted(pairs.begin(), pairs.end(), comes_first)) return;
  }
  Vector<Index> order;
  order.reserve(pairs.size());
  const Buckets by_row(problem.rows(), Index(pairs.size()), [&](Index k) { return pairs[k].row; });
  for (Index row = 0; row < problem.rows(); ++row) {
    const std::size_t first = order.size();
    for (const Index k : by_row[row]) {
      if (!is_at_limit(pairs[k])) order.push_back(k);
    }
    std::sort(order.begin() + first, order.end(),
              [&](Index a, Index b) { return pairs[a].col < pairs[b].col; });
  }
  const auto put_in_order = [&](auto& values) {
    std::decay_t<decltype(values)> sorted(values.empty() ? 0 : order.size());
    for (std::size_t k = 0; k < sorted.size(); ++k) sorted[k] = values[order[k]];
    values.swap(sorted);
  };
  put_in_order(pairs), put_in_order(solution.amounts);
}

void negate(Solution& solution) {
  negate_each(solution.u), negate_each(solution.v), negate_each(solution.pairs);
  if (solution.bottleneck) solution.bottleneck->cost *= -1;
  for (Vector<Pair>& pairs : solution.runners_up) negate_each(pairs);
}

}  // namespace warmlap
