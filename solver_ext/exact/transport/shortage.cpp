#include "exact/transport/shortage.hpp"

#include "core/buckets.hpp"

namespace warmlap {

std::optional<HallViolator> find_shortage(const Task& task, int axis, Goal goal,
                                          const Bounds& bounds, const Network& network) {
  const RowSource& source = task.source;
  const Vector<Flow>&loads = network.loads[axis], &partners_loads = network.loads[!axis];
  Vector<Pair> pairs;
  for (std::size_t k = 0; k < network.flows.size(); ++k) {
    if (network.flows[k] > 0) pairs.push_back(network.pairs[k]);
  }
  if (axis == kOfCols) transpose(pairs);
  const Buckets by_row(source.rows, Index(pairs.size()), [&](Index k) { return pairs[k].row; });
  const Buckets by_col(source.cols, Index(pairs.size()), [&](Index k) { return pairs[k].col; });

  HallViolator shortage;
  Vector<char> has_row(source.rows), has_col(source.cols), is_wanted(source.cols);
  for (Index row = 0; row < source.rows; ++row) {
    if ((has_row[row] =
             loads[row] < (goal == Goal::kLeast ? bounds.least : bounds.most)[axis][row]))
      shortage.rows.push_back(row);
  }
  Vector<Index> holder(source.cols, kFree);
  Vector<double> buffer;
  bool is_relieved = false;
  for (std::size_t next = 0; next < shortage.rows.size() && !is_relieved; ++next) {
    const Index index = shortage.rows[next];
    for (const Index k : by_row[index])
      holder[pairs[k].col] = bounds.pairs_are_full_at_one ? index : kFree;
    shortage.room += by_row[index].size();
    const Row row = source.row(index, buffer);
    task.count_read(row);
    for_each_allowed(row, [&](Index col, double) {
      if (!std::exchange(has_col[col], true)) shortage.cols.push_back(col);
      if (holder[col] == index || std::exchange(is_wanted[col], true)) return;
      is_relieved |= partners_loads[col] < bounds.most[!axis][col];
      for (const Index k : by_col[col]) {
        const Index other = pairs[k].row;
        is_relieved |= goal == Goal::kLeast && loads[other] > bounds.least[axis][other];
        if (!std::exchange(has_row[other], true)) shortage.rows.push_back(other);
      }
    });
  }
  if (is_relieved) return {};
  if (axis == kOfCols) shortage.transpose();
  return shortage;
}

}  // namespace warmlap
