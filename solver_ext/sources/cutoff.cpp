#include "sources/cutoff.hpp"

#include <algorithm>
#include <cmath>

#include "sources/derived.hpp"
#include "sources/part_reader.hpp"

namespace warmlap {
namespace {

constexpr Index kEstimatedRows = 16;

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

}  // namespace

double estimate_pairs_within(const Task& task, double cutoff) {
  Sieve sieve(task, cutoff);
  const Index rows = task.source.rows, sampled = std::min(rows / 8 + 1, kEstimatedRows);
  double pairs = 0;
  for (Index k = 0; k < sampled; ++k) {
    const Index index = Index((2 * Count{k} + 1) * rows / (2 * sampled));
    sieve.for_each_row(index, index + 1, [&](Index, const Row& row) {
      sieve.for_each_pair(row, [&](Index, double) { ++pairs; });
    });
  }
  return pairs * rows / sampled;
}

std::optional<SparseCopy> gather_pairs_within(const Task& task, double cutoff, double most) {
  Sieve sieve(task, cutoff);
  SparseCopy copy;
  copy.cols.reserve(1);  // Null would stand for full rows.
  const RowSource& source = task.source;
  for (Index first = 0; first < source.rows; first += kStripRows) {
    sieve.for_each_row(
        first, std::min(first + kStripRows, source.rows), [&](Index, const Row& row) {
          sieve.for_each_pair(row,
                              [&](Index col, double cost) { copy.add(col, source.sign * cost); });
          copy.end_row();
        });
    if (copy.cols.size() > most) return {};
  }
  return copy;
}

std::unique_ptr<RowSource> open_within(const Task& task, double cutoff) {
  if (const RowSource& source = task.source; !source.full()) {
    return std::make_unique<SparseRows>(source.rows, source.cols, source.sign,
                                        *gather_pairs_within(task, cutoff, kInfinity));
  }
  const auto forbid = [cutoff](double cost) { return cost > cutoff ? kInfinity : cost; };
  return std::make_unique<ChangedRows<decltype(forbid)>>(task, forbid);
}

}  // namespace warmlap
