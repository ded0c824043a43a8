#include "exact/capacities/shortage.hpp"

#include <algorithm>

#include "core/buckets.hpp"

namespace warmlap {

Shortage shortage_of_one(const Task& task, const Capacities& capacities, Index row) {
  Shortage shortage{{row}, {}};
  std::vector<double> buffer;
  for_each_allowed(task.source.row(row, buffer), [&](Index col, double) {
    shortage.cols.push_back(col);
    shortage.room += capacities.cols[col] > 0;
  });
  return shortage;
}

Shortage shortage_of(const Task& task, const Capacities& capacities,
                     const std::vector<Pair>& pairs) {
  RowSource& source = task.source;
  const Buckets by_row(source.rows, Index(pairs.size()), [&](Index k) { return pairs[k].row; });
  const Buckets by_col(source.cols, Index(pairs.size()), [&](Index k) { return pairs[k].col; });
  const auto held = [&](Index row) { return by_row[row].end() - by_row[row].begin(); };
  Index first = 0;
  while (held(first) == capacities.rows[first]) ++first;

  Shortage shortage{{first}, {}};
  std::vector<char> has_row(source.rows), has_col(source.cols), is_wanted(source.cols);
  std::vector<Index> holder(source.cols, kFree);
  std::vector<double> buffer;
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

}  // namespace warmlap
