#include "presolve/lines.hpp"

#include "core/expression.hpp"
#include "core/parallel.hpp"
#include "core/stopwatch.hpp"
#include "sources/points/arrange.hpp"
#include "sources/sparse.hpp"

namespace warmlap {
namespace {

// Each side is arranged on a thread of its own from this many on.
constexpr Index kFewestForTwoThreads = 4096;

template <class T>
Vector<T> pick(const T* values, const Vector<Index>& members, std::size_t width = 1) {
  Vector<T> picked(values ? members.size() * width : 0);
  for (std::size_t k = 0; k < picked.size() / width; ++k) {
    for (std::size_t d = 0; d < width; ++d) picked[k * width + d] = values[members[k] * width + d];
  }
  return picked;
}

template <class T>
Vector<T> pick(const Vector<T>& values, const Vector<Index>& members) {
  return pick(values.empty() ? nullptr : values.data(), members);
}

// What one side of a selection points to.
struct SelectedLines {
  const Index* select(const Index* all, const Vector<Index>& members) {
    return (indices = all ? pick(all, members) : members).data();
  }

  Coordinates select(Coordinates all, const Vector<Index>& members, Index dimensions) {
    if (all.scales) all.scales = (scales = pick(all.scales, members)).data();
    if (all.is_float32) {
      all.data = (floats = pick(static_cast<const float*>(all.data), members, dimensions)).data();
    } else {
      all.data = (doubles = pick(all.doubles(), members, dimensions)).data();
    }
    return all;
  }

  Vector<Index> indices;
  Vector<Place> places;
  Vector<double> doubles, scales;
  Vector<float> floats;
};

Costs select_sparse(const Costs& costs, const Lines& lines, Interrupt& interrupt) {
  const SparseCosts& from = *costs.sparse();
  const Vector<Index> place = partners_of(lines.cols, costs.cols);
  SparseCopy to;
  interrupt.poll(costs.cols);
  for (const Index row : lines.rows) {
    for (std::int64_t k = from.row_starts[row]; k < from.row_starts[row + 1]; ++k) {
      if (place[from.cols[k]] != kFree) to.add(place[from.cols[k]], from.values[k]);
    }
    to.end_row();
    interrupt.poll(kPadding * (1 + from.row_starts[row + 1] - from.row_starts[row]));
  }
  return std::move(to).finish(Index(lines.cols.size()));
}

Costs select_costs(const Costs& costs, const Lines& lines, Interrupt& interrupt);

Costs select_terms(const Costs& costs, const Lines& lines, Interrupt& interrupt) {
  Expression part = *costs.expression();
  for (Node& node : part.nodes) {
    if (!node.is_term()) continue;
    node.costs = select_costs(node.costs, lines, interrupt);
    // That puts each row's columns back in order.
    if (node.costs.sparse()) node.costs = transposed(transposed(node.costs, interrupt), interrupt);
  }
  return as_costs(Index(lines.rows.size()), Index(lines.cols.size()), std::move(part), costs.owner);
}

Costs select_costs(const Costs& costs, const Lines& lines, Interrupt& interrupt) {
  if (costs.sparse()) return select_sparse(costs, lines, interrupt);
  if (costs.expression()) return select_terms(costs, lines, interrupt);
  struct Owner {
    std::shared_ptr<const void> whole;
    SelectedLines rows, cols;
  };
  const auto own = std::make_shared<Owner>();
  own->whole = costs.owner;
  Costs part{Index(lines.rows.size()), Index(lines.cols.size()), costs.form, own};
  if (auto* dense = std::get_if<DenseCosts>(&part.form)) {
    dense->rows = own->rows.select(dense->rows, lines.rows);
    dense->cols = own->cols.select(dense->cols, lines.cols);
  } else if (auto* points = std::get_if<MetricCosts>(&part.form)) {
    points->row_points = own->rows.select(points->row_points, lines.rows, points->dimensions);
    points->col_points = own->cols.select(points->col_points, lines.cols, points->dimensions);
    points->is_arranged = false;
  } else if (auto* routes = std::get_if<RouteCosts>(&part.form)) {
    routes->row_nodes = own->rows.select(routes->row_nodes, lines.rows);
    routes->col_nodes = own->cols.select(routes->col_nodes, lines.cols);
  } else if (auto* map = std::get_if<MapCosts>(&part.form)) {
    map->rows = (own->rows.places = pick(map->rows, lines.rows)).data();
    map->cols = (own->cols.places = pick(map->cols, lines.cols)).data();
  }
  interrupt.poll(kPadding * (Count{part.rows} + part.cols));
  return part;
}

Costs marked_as_arranged(Costs costs) {
  if (costs.points()) return std::get<MetricCosts>(costs.form).is_arranged = true, costs;
  Expression marked = *costs.expression();
  Costs& lead = marked.nodes[marked.access.lead].costs;
  lead = marked_as_arranged(lead);
  return with_expression(costs, std::move(marked));
}

void rename(Vector<Index>& members, const Vector<Index>& names) {
  for (Index& each : members) each = each < 0 ? each : names[each];
}

}  // namespace

Problem select_lines(const Problem& problem, const Lines& lines, Interrupt& interrupt) {
  Problem part = problem;
  part.costs = select_costs(problem.costs, lines, interrupt);
  part.capacities = {pick(problem.capacities.rows, lines.rows),
                     pick(problem.capacities.cols, lines.cols)};
  part.minimums = {pick(problem.minimums.rows, lines.rows),
                   pick(problem.minimums.cols, lines.cols)};
  part.amounts = {pick(problem.amounts.rows, lines.rows), pick(problem.amounts.cols, lines.cols)};
  Seed& seed = part.seed;
  seed.pairs = {}, seed.first_scan = {};
  if (seed.nodes.empty()) seed.u = pick(seed.u, lines.rows), seed.v = pick(seed.v, lines.cols);
  return part;
}

Solution solve_selection(const Problem& selection, const Lines& lines, const Solver& solve) try {
  Solution solution = solve(selection);
  for (Pair& pair : solution.pairs)
    pair.row = lines.rows[pair.row], pair.col = lines.cols[pair.col];
  if (solution.bottleneck) rename(solution.bottleneck->shut_in, lines.rows);
  return solution;
} catch (HallViolator& violator) {
  rename(violator.rows, lines.rows), rename(violator.cols, lines.cols);
  throw;
}

Vector<double> scatter(const Vector<double>& values, const Vector<Index>& places, Index size,
                       double other) {
  Vector<double> all(size, other);
  for (std::size_t k = 0; k < places.size(); ++k) all[places[k]] = values[k];
  return all;
}

Solution solve_transposed(const Problem& problem, const Context& context, const Solver& solve) try {
  Problem other = problem;
  other.costs = transposed(problem.costs, context.interrupt);
  other.capacities.rows.swap(other.capacities.cols);
  other.minimums.rows.swap(other.minimums.cols), other.amounts.rows.swap(other.amounts.cols);
  Seed& seed = other.seed;
  seed.u.swap(seed.v), transpose(seed.pairs), seed.is_scan_transposed ^= true;
  Solution solution = solve(other);
  solution.transpose();
  return solution;
} catch (HallViolator& violator) {
  violator.transpose();
  throw;
}

Solution solve_in_tree_order(const Problem& problem, const Context& context, const Solver& solve) {
  std::optional<Stopwatch> watch(std::in_place, context.stats.scan_seconds);
  const MetricCosts& points = *leading_points(problem.costs);
  const bool is_large = std::min(problem.rows(), problem.cols()) >= kFewestForTwoThreads;
  const Index axes = points.metric == Metric::kTurned ? Index{turned::kX} : points.dimensions;
  Lines order;
  parallel_for(2, is_large ? context.settings.threads : 1, context.interrupt,
               [&](int side, int, Interrupt& interrupt) {
                 (side ? order.cols : order.rows) = tree_order(
                     (side ? points.col_points : points.row_points).doubles(),
                     side ? problem.cols() : problem.rows(), points.dimensions, axes, interrupt);
               });
  Problem arranged = select_lines(problem, order, context.interrupt);
  arranged.costs = marked_as_arranged(arranged.costs);
  watch.reset();
  Solution solution = solve_selection(arranged, order, solve);
  solution.u = scatter(solution.u, order.rows, problem.rows());
  solution.v = scatter(solution.v, order.cols, problem.cols());
  return solution;
}

}  // namespace warmlap
