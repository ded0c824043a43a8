#include "presolve/padding.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace warmlap {
namespace {

// Less padding than one line in this many does no harm, and transposing a matrix takes time.
constexpr Index kLeastShare = 64;

// How many of a row's last entries, up to `most`, equal `value`.
template <class Stored>
Index count_last(const Stored* row, Index size, Index most, Stored value) {
  Index differ = 0;
  for (Index k = size - most; k < size; ++k) differ += row[k] != value;
  if (!differ) return most;
  Index count = 0;
  while (row[size - 1 - count] == value) ++count;
  return count;
}

Index count_last(const Row& row, Index most, double cost) {
  if (!std::isfinite(cost)) return 0;
  const double stored = row.sign * cost;
  return row.is_float32
             ? count_last(static_cast<const float*>(row.costs), row.size, most, float(stored))
             : count_last(static_cast<const double*>(row.costs), row.size, most, stored);
}

Vector<double> padding_rows(const Task& task) {
  const FullRows& source = *task.source.full();
  Vector<double> costs;
  Vector<double> buffer;
  for (Index row = source.rows - 1; row > 0; --row) {
    const double cost = source.cost(row, 0);
    if (cost != source.cost(row, source.cols - 1)) break;
    task.count_read(source.cols);
    if (count_last(source.row(row, buffer), source.cols, cost) < source.cols) break;
    costs.push_back(cost);
  }
  if (Index(costs.size()) * kLeastShare < source.rows) costs.clear();
  return costs;
}

Vector<double> padding_columns(const Task& task) {
  const FullRows& source = *task.source.full();
  const double cost = source.cost(0, source.cols - 1);
  if (cost != source.cost(source.rows - 1, source.cols - 1)) return {};
  Vector<double> buffer;
  Index width = source.cols - 1;
  for (Index first = 0; first < source.rows; first += kStripRows) {
    const Index end = std::min(first + kStripRows, source.rows);
    source.for_each_row(first, end, buffer,
                        [&](Index, const Row& row) { width = count_last(row, width, cost); });
    task.count_read(std::int64_t{width} * (end - first));
    if (std::int64_t{width} * kLeastShare < source.cols) return {};
  }
  return Vector<double>(width, cost);
}

}  // namespace

Padding find_padding(const Task& task) {
  Padding rows{true, padding_rows(task)};
  if (!rows.costs.empty() || task.source.rows != task.source.cols) return rows;
  return {false, padding_columns(task)};
}

std::optional<Solution> solve_without_padding(const Problem& problem, const Padding& padding,
                                              const Solver& solve) try {
  Problem rest = problem;
  const Index kept = (padding.is_rows ? rest.costs.rows : rest.costs.cols) -= padding.costs.size();
  Vector<double>& duals = padding.is_rows ? rest.seed.u : rest.seed.v;
  if (!duals.empty()) duals.resize(kept);
  rest.partial = false, rest.seed.first_scan = {}, rest.seed.pairs = {};

  Solution solution = solve(rest);
  if (!padding.is_rows) solution.transpose();
  solution.put_top_at_zero();
  Vector<char> is_taken(solution.v.size());
  for (const Pair& pair : solution.pairs) is_taken[pair.col] = true;
  Index col = 0;
  for (auto cost = padding.costs.rbegin(); cost != padding.costs.rend(); ++cost) {
    while (is_taken[col]) ++col;
    solution.pairs.push_back({Index(solution.u.size()), col++, *cost});
    solution.u.push_back(*cost);
  }
  if (!padding.is_rows) solution.transpose();
  return solution;
} catch (const HallViolator&) {
  return {};
}

}  // namespace warmlap
