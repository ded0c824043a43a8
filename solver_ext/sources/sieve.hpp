// Finds the pairs within a cutoff, one row after another.
#pragma once

#include <cmath>

#include "core/expression.hpp"
#include "sources/part_reader.hpp"

namespace warmlap {

class Sieve {
 public:
  // Searches and trees stop at the cutoff. Stored costs are read as they are.
  Sieve(const Problem& problem, const Context& context, bool transposed, double cutoff)
      : opened_(problem, context, transposed, problem.costs.are_computed() ? cutoff : kInfinity),
        above_(std::nextafter(cutoff, kInfinity)),
        marks_(task_.source.cols / 64 + 1),
        zeros_(is_searched_ ? task_.source.cols : 0),
        reader_(task_, zeros_) {}

  const RowSource& source() const { return task_.source; }

  // Calls visit(index, row) for the rows in [begin, end).
  template <class Visit>
  void for_each_row(Index begin, Index end, Visit visit) {
    if (!is_searched_) return task_.source.for_each_row(begin, end, buffer_, visit);
    for (Index k = begin; k < end; ++k) visit(k, reader_.read(k, {above_}));
  }

  // The same, for all the rows that `is_chosen`. Neighbours are read together.
  template <class IsChosen, class Visit>
  void for_each_chosen_row(IsChosen is_chosen, Visit visit) {
    for (Index begin = 0, end = 0; begin < task_.source.rows; begin = ++end) {
      while (end < task_.source.rows && is_chosen(end)) ++end;
      for_each_row(begin, end, visit);
    }
  }

  // Bit k % 64 of word k / 64 says whether the row's entry k is within. Checks the costs.
  std::uint64_t* mark(const Row& row) {
    task_.check(row, kernels().mark_below(row, above_, marks_.data()));
    if (!is_searched_) task_.count_read(row);
    return marks_.data();
  }

  static Index count_marked(const Row& row, const std::uint64_t* marks) {
    Index count = 0;
    for (Index start = 0; start < row.size; start += 64)
      count += __builtin_popcountll(marks[start / 64]);
    return count;
  }

  // Calls visit(col, cost) for each entry that is marked.
  template <class Visit>
  static void for_each_marked(const Row& row, const std::uint64_t* marks, Visit visit) {
    for (Index start = 0; start < row.size; start += 64) {
      for (std::uint64_t bits = marks[start / 64]; bits; bits &= bits - 1) {
        const Index at = start + __builtin_ctzll(bits);
        visit(col_at(row, at), cost_at(row, at));
      }
    }
  }

 private:
  const Opened opened_;
  const Task& task_ = opened_.task;
  const double above_;
  // At prices of zero a search only saves a full row from being computed.
  const bool is_searched_ = task_.source.is_searchable() && task_.source.full();
  Vector<std::uint64_t> marks_;
  const Vector<double> zeros_;
  PartReader reader_;
  Vector<double> buffer_;
};

// The quicker way to read every pair: by the order in memory, or with the fewest searches.
inline bool reads_transposed(const Costs& costs) {
  if (costs.routes()) return costs.rows > costs.cols;
  if (costs.expression()) return costs.expression()->access.is_by_columns;
  return costs.dense() && costs.dense()->runs_down_the_columns();
}

}  // namespace warmlap
