// Candidate lists: what each row remembers of its last scan, so that it is rarely read again.
#pragma once

#include <cstdint>
#include <vector>

#include "core/matching.hpp"
#include "core/slab.hpp"
#include "sources/surveyor.hpp"
#include "sources/task.hpp"

namespace warmlap {

class Candidates {
 public:
  using Number = double;

  // No column outside the list has a reduced cost below the floor. Prices only fall, so that
  // stays true however old the list is.
  struct List {
    double* costs;
    Index* cols;
    Index size;
    double floor;
  };

  Candidates(const Task& task, const Matching& matching);

  const List& operator[](Index row) const { return lists_[row]; }

  // Scans every row, and checks its costs.
  void scan_all();
  void rescan(Index row);

  // Each row's lowest cost.
  const std::vector<double>& row_minima() const { return row_minima_; }

  std::int64_t entries() const { return entries_; }

  // Whether so many candidates have risen past the floor that a rescan would lift it.
  bool is_worn(Index row) const;
  // Those that are no row's candidate.
  std::vector<Index> unlisted_columns() const;

  BestTwo best_two(Index row) const {
    const List& list = lists_[row];
    return kernels_.best_two(list.costs, list.cols, list.size, matching_.price.data());
  }

  void prefetch(Index row) const {
    const List& list = lists_[row];
    for (Index k = 0; k < list.size; k += 8) __builtin_prefetch(list.costs + k);
    for (Index k = 0; k < list.size; k += 16) __builtin_prefetch(list.cols + k);
  }

  // These call visit(col, cost, reduced cost) where the reduced cost is below `threshold`.
  template <class Visit>
  void for_candidates_below(Index row, double threshold, Visit visit) const {
    const List& list = lists_[row];
    const double* price = matching_.price.data();
    for (auto bits = kernels_.candidates_below(list.costs, list.cols, list.size, price, threshold);
         bits; bits &= bits - 1) {
      const Index k = __builtin_ctzll(bits);
      visit(list.cols[k], list.costs[k], list.costs[k] - price[list.cols[k]]);
    }
  }

  template <class Visit>
  void for_columns_below(Index index, double threshold, Visit visit) {
    Surveyor& surveyor = scratch_[0].surveyor;
    const Row row = read(index);
    surveyor.survey(row, matching_.price, Pass::kLater);
    const Index count = surveyor.collect_below(threshold);
    for (const Index* at = surveyor.positions(); at < surveyor.positions() + count; ++at) {
      visit(col_at(row, *at), cost_at(row, *at), cost_at(row, *at) - surveyor.price_at(*at));
    }
  }

  static double number(double cost) { return cost; }
  static double infinity() { return kInfinity; }
  double limit() const { return task_.limit; }

  // Invariants, for debug builds.
  bool floors_hold() const;
  bool pairs_are_tight() const;

 private:
  struct alignas(64) Scratch {
    Surveyor surveyor;
    std::vector<double> row;
    Excerpt excerpt;
  };

  Row read(Index row);
  // Returns how many entries it read.
  Index scan_excerpt(Index index, Pass pass, Scratch& scratch);
  void scan(Index index, const Row& row, double floor, Pass pass, Surveyor& surveyor);

  const Task& task_;
  const Matching& matching_;
  const Kernels& kernels_ = kernels();
  std::vector<List> lists_;
  Slab<double> costs_;
  Slab<Index> cols_;
  std::vector<double> row_minima_;
  std::vector<Scratch> scratch_;  // One for each thread.
  std::int64_t entries_ = 0;
  std::uint32_t rereads_ = 0;
};

}  // namespace warmlap
