#include "sources/cutoff.hpp"

#include <algorithm>
#include <cmath>

#include "sources/derived.hpp"

namespace warmlap {
namespace {

constexpr Index kEstimatedRows = 16;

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
