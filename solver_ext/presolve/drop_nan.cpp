#include "presolve/drop_nan.hpp"

#include "presolve/lines.hpp"

namespace warmlap {
namespace {

template <class T>
bool is_sound(const T* point, const MetricCosts& costs) {
  if (is_between_boxes(costs.metric)) return point[0] <= point[2] && point[1] <= point[3];
  return std::none_of(point, point + costs.dimensions, [](T each) { return std::isnan(each); });
}

struct SoundLines {
  SoundLines(const MetricCosts& costs, Coordinates given, Index count,
             const Vector<Count>& capacities) {
    for (Index k = 0; k < count; ++k) {
      const std::size_t start = std::size_t(k) * costs.dimensions;
      const bool is_kept =
          !(given.scales && std::isnan(given.scales[k])) &&
          (given.is_float32 ? is_sound(static_cast<const float*>(given.data) + start, costs)
                            : is_sound(given.doubles() + start, costs));
      const Count capacity = capacities.empty() ? 1 : capacities[k];
      (is_kept ? kept : dropped).push_back(k);
      (is_kept ? kept_total : dropped_total) += capacity;
      if (!is_kept && capacity > 0 && first_left_short == kFree) first_left_short = k;
    }
  }

  Vector<Index> kept, dropped;
  Count kept_total = 0, dropped_total = 0;
  Index first_left_short = kFree;
};

// The side that must be filled may have lost a member, or the other too much of its capacity.
void require_enough(const SoundLines& filled, const SoundLines& other, bool fills_columns) {
  if (filled.dropped_total == 0 && other.kept_total >= filled.kept_total) return;
  HallViolator violator = filled.dropped_total > 0
                              ? HallViolator{{filled.first_left_short}, {}}
                              : HallViolator{filled.kept, other.kept, true, other.kept_total};
  if (fills_columns) violator.transpose();
  throw violator;
}

// Whatever has capacity left must have the highest dual of its side.
void widen_duals(const Problem& problem, const SoundLines& rows, const SoundLines& cols,
                 Solution& solution) {
  double u = solution.u.empty() ? 0 : highest_of(solution.u);
  double v = solution.v.empty() ? 0 : highest_of(solution.v);
  if (problem.has_limit()) {
    // If both sides now have some, the two must add up to the limit.
    const Count made = solution.pairs.size();
    if (made == rows.kept_total && rows.dropped_total > 0) {
      u = problem.cost_limit - v;
    } else if (made == cols.kept_total) {
      v = problem.cost_limit - u;
    }
  }
  solution.u = scatter(solution.u, rows.kept, problem.rows(), u);
  solution.v = scatter(solution.v, cols.kept, problem.cols(), v);
}

}  // namespace

std::optional<Solution> solve_without_nan_points(const Problem& problem, const Context& context,
                                                 const Solver& solve) {
  const MetricCosts& points = *problem.costs.points();
  const SoundLines rows(points, points.row_points, problem.rows(), problem.capacities.rows);
  const SoundLines cols(points, points.col_points, problem.cols(), problem.capacities.cols);
  if (rows.dropped.empty() && cols.dropped.empty()) return {};
  if (problem.must_fill()) {
    const bool fills_columns = problem.fills_columns();
    require_enough(fills_columns ? cols : rows, fills_columns ? rows : cols, fills_columns);
  }

  const Lines kept{rows.kept, cols.kept};
  Problem rest = select_lines(problem, kept, context.interrupt);
  rest.forbid_nan = false;
  Solution solution = solve_selection(rest, kept, solve);
  widen_duals(problem, rows, cols, solution);
  for (Vector<Pair>& pairs : solution.runners_up) {
    for (Pair& pair : pairs) pair.row = kept.rows[pair.row], pair.col = kept.cols[pair.col];
  }
  if (solution.bottleneck) {
    Vector<Index>& shut_in = solution.bottleneck->shut_in;
    shut_in.insert(shut_in.end(), rows.dropped.begin(), rows.dropped.end());
  }
  return solution;
}

}  // namespace warmlap
