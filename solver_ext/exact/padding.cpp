#include "exact/padding.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace warmlap {
namespace {

// Less padding than one line in this many does no harm, and turning a matrix takes time.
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

}  // namespace

Padding::Padding(const Task& task) : task_(task) {
  if (!task.source.matrix()) return;
  find_rows();
  if (costs_.empty() && task.source.rows == task.source.cols) find_columns();
}

void Padding::find_rows() {
  const FullRows& source = *task_.source.full();
  std::vector<double> buffer;
  for (Index row = source.rows - 1; row > 0; --row) {
    const double cost = source.cost(row, 0);
    if (cost != source.cost(row, source.cols - 1)) break;
    task_.count_read(source.cols);
    if (count_last(source.row(row, buffer), source.cols, cost) < source.cols) break;
    costs_.push_back(cost);
  }
  if (Index(costs_.size()) * kLeastShare < source.rows) costs_.clear();
}

void Padding::find_columns() {
  const FullRows& source = *task_.source.full();
  const double cost = source.cost(0, source.cols - 1);
  if (cost != source.cost(source.rows - 1, source.cols - 1)) return;
  std::vector<double> buffer;
  Index width = source.cols - 1;
  for (Index first = 0; first < source.rows; first += kStripRows) {
    const Index end = std::min(first + kStripRows, source.rows);
    source.for_each_row(first, end, buffer,
                        [&](Index, const Row& row) { width = count_last(row, width, cost); });
    task_.count_read(std::int64_t{width} * (end - first));
    if (std::int64_t{width} * kLeastShare < source.cols) return;
  }
  is_turned_ = true;
  costs_.assign(width, cost);
}

std::unique_ptr<RowSource> Padding::open_rest() const {
  const RowSource& source = task_.source;
  Costs rest{source.rows, source.cols, *source.matrix()};
  (is_turned_ ? rest.cols : rest.rows) -= Index(costs_.size());
  return open_rows(rest, is_turned_, source.sign);
}

void Padding::put_back(Answer& answer) const {
  Index col = 0;
  for (auto cost = costs_.rbegin(); cost != costs_.rend(); ++cost) {
    while (answer.row_of_col[col] != kFree) ++col;
    answer.row_of_col[col] = Index(answer.col_of_row.size());
    answer.col_of_row.push_back(col);
    answer.pair_cost.push_back(*cost);
    answer.u.push_back(*cost);
  }
  if (is_turned_) answer.transpose();
}

}  // namespace warmlap
