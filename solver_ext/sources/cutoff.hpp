// Costs with those above a cutoff forbidden.
#pragma once

#include <memory>
#include <optional>

#include "sources/part_reader.hpp"
#include "sources/sparse.hpp"
#include "sources/task.hpp"

namespace warmlap {

// Reads the pairs of one row after another.
class Sieve {
 public:
  Sieve(const Task& task, double cutoff)
      : task_(task),
        above_(std::nextafter(cutoff, kInfinity)),
        marks_(task.source.cols / 64 + 1),
        zeros_(has_excerpts_ ? task.source.cols : 0),
        reader_(task, zeros_) {}

  // Calls visit(index, row) for the rows in [begin, end).
  template <class Visit>
  void for_each_row(Index begin, Index end, Visit visit) {
    if (!has_excerpts_) return task_.source.for_each_row(begin, end, buffer_, visit);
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

  // Calls visit(col, cost) for those within the cutoff. Checks the costs.
  template <class Visit>
  void for_each_pair(const Row& row, Visit visit) {
    task_.check(row, kernels().mark_below(row, above_, marks_.data()));
    task_.count_read(row);
    for (Index start = 0; start < row.size; start += 64) {
      for (std::uint64_t bits = marks_[start / 64]; bits; bits &= bits - 1) {
        const Index at = start + __builtin_ctzll(bits);
        visit(col_at(row, at), cost_at(row, at));
      }
    }
  }

 private:
  const Task& task_;
  const double above_;
  // At prices of zero they only save a full row from being computed.
  const bool has_excerpts_ = task_.source.has_excerpts() && task_.source.full();
  std::vector<std::uint64_t> marks_;
  const std::vector<double> zeros_;
  PartReader reader_;
  std::vector<double> buffer_;
};

// From a few rows.
double estimate_pairs_within(const Task& task, double cutoff);

// The pairs that are left, with no sign applied. Empty if they are more than `most`. Checks the
// costs.
std::optional<SparseCopy> gather_pairs_within(const Task& task, double cutoff, double most);

// For stored costs.
std::unique_ptr<RowSource> open_within(const Task& task, double cutoff);

}  // namespace warmlap
