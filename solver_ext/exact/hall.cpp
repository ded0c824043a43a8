#include "exact/hall.hpp"

#include <algorithm>

#include "core/buckets.hpp"

namespace warmlap {
namespace {

HallViolator shortage_of_one(const Task& task, const Capacities& capacities, Index row) {
  HallViolator shortage{{row}, {}};
  Vector<double> buffer;
  for_each_allowed(task.source.row(row, buffer), [&](Index col, double) {
    shortage.cols.push_back(col);
    shortage.room += capacities.cols[col] > 0;
  });
  return shortage;
}

HallViolator shortage_of(const Task& task, const Capacities& capacities,
                         const Vector<Pair>& pairs) {
  RowSource& source = task.source;
  const Buckets by_row(source.rows, Index(pairs.size()), [&](Index k) { return pairs[k].row; });
  const Buckets by_col(source.cols, Index(pairs.size()), [&](Index k) { return pairs[k].col; });
  const auto held = [&](Index row) { return by_row[row].end() - by_row[row].begin(); };
  Index first = 0;
  while (held(first) == capacities.rows[first]) ++first;

  HallViolator shortage{{first}, {}};
  Vector<char> has_row(source.rows), has_col(source.cols), is_wanted(source.cols);
  Vector<Index> holder(source.cols, kFree);
  Vector<double> buffer;
  has_row[first] = true;
  // Where no pair is held by one that could want it, each column need be found only once.
  if (capacities.has_a_side_of_singles()) source.skip_columns_read();
  for (std::size_t next = 0; next < shortage.rows.size(); ++next) {
    const Index index = shortage.rows[next];
    shortage.room += held(index);
    for (const Index k : by_row[index]) holder[pairs[k].col] = index;
    const Row row = source.row(index, buffer);
    task.count_read(row);
    for_each_allowed(row, [&](Index col, double) {
      if (!std::exchange(has_col[col], true)) shortage.cols.push_back(col);
      if (holder[col] == index || std::exchange(is_wanted[col], true)) return;
      for (const Index k : by_col[col]) {
        if (!std::exchange(has_row[pairs[k].row], true)) shortage.rows.push_back(pairs[k].row);
      }
    });
  }
  return shortage;
}

}  // namespace

void require_filled(const Problem& problem, const Context& context, const Vector<Pair>& pairs) {
  if (!problem.must_fill() || Count(pairs.size()) == problem.pairs_due()) return;
  const bool transposed = problem.fills_columns();
  Vector<Pair> own = pairs;
  if (transposed) transpose(own);
  HallViolator shortage = shortage_of(Opened(problem, context, transposed).task,
                                      problem.usable_capacities(transposed), own);
  if (transposed) shortage.transpose();
  throw shortage;
}

void refuse_a_line_with_too_much_capacity(const Problem& problem, const Context& context) {
  if (!problem.must_fill() || !problem.has_capacities()) return;
  const bool transposed = problem.fills_columns();
  const Capacities capacities = problem.usable_capacities(transposed);
  const Count partners = std::count_if(capacities.cols.begin(), capacities.cols.end(),
                                       [](Count capacity) { return capacity > 0; });
  const auto most = std::max_element(capacities.rows.begin(), capacities.rows.end());
  if (*most <= partners) return;
  HallViolator shortage = shortage_of_one(Opened(problem, context, transposed).task, capacities,
                                          Index(most - capacities.rows.begin()));
  if (transposed) shortage.transpose();
  throw shortage;
}

void refuse_minimums_with_no_partners(const Problem& problem) {
  if (!problem.is_empty() || !problem.has_minimums()) return;
  const Vector<Count>& least = problem.rows() ? problem.minimums.rows : problem.minimums.cols;
  HallViolator shortage{{Index(std::max_element(least.begin(), least.end()) - least.begin())}, {}};
  if (problem.cols()) shortage.transpose();
  throw shortage;
}

}  // namespace warmlap
