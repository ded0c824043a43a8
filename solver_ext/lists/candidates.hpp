// Candidate lists: what each row remembers of its last scan, so that it is rarely read again.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>

#include "core/matching.hpp"
#include "core/slab.hpp"
#include "sources/surveyor.hpp"
#include "sources/task.hpp"

namespace warmlap {

// The candidates follow it in memory, so that one prefetch brings all that a bid needs.
struct alignas(32) List {
  // No column outside the list has a reduced cost below it. Prices only fall, so that stays true
  // however old the list is.
  double floor;
  double lowest_cost;   // Of the whole row.
  std::uint64_t inner;  // Bit k is set if candidate k was among the better ones at the scan.
  Index size;
  int district_bits;  // Of the smallest district that has all of its candidates.

  const Octet* octets() const { return reinterpret_cast<const Octet*>(this + 1); }
  Index col(unsigned k) const { return octets()[k / kPadding].cols[k % kPadding]; }
  double cost(unsigned k) const { return octets()[k / kPadding].costs[k % kPadding]; }
  void set(unsigned k, Index col, double cost) {
    Octet& octet = reinterpret_cast<Octet*>(this + 1)[k / kPadding];
    octet.cols[k % kPadding] = col, octet.costs[k % kPadding] = cost;
  }
  // The kernels read the price of an unused place too, so it must lie in the list's own district.
  void pad() {
    for (Index k = size; k % kPadding; ++k) set(k, col(0), kInfinity);
  }
};

// The inner candidates lie within this share of the way from the best to the floor.
inline constexpr double kInnerShare = 0.75;

inline double inner_level(double best, double floor) {
  return floor - (1 - kInnerShare) * (floor - best);
}

class Candidates {
 public:
  Candidates(const Task& task, const Matching& matching);

  // The same lists, for a thread that keeps to one district.
  Candidates(const Candidates& whole, const Task& task, District district);

  const List& operator[](Index row) const { return lists_[places_[row]]; }

  // Whether the row's list may be used within the district.
  bool is_local(Index row) const {
    const List& list = (*this)[row];
    return district.is_all() || (list.district_bits <= district.bits && district.has(list.col(0)));
  }
  Index district_size() const {
    return Index(std::min<Count>(matching_.cols() - district.first(), Count{1} << district.bits));
  }

  // Scans every row, and checks its costs.
  void scan_all();
  // In the place of that. Returns false if a few rows, read in full, show it to be wrong.
  bool adopt(const FirstScan& first);
  void rescan(Index row);
  // For a source with a tree, on all threads. After a rescan, it asks about that row once more.
  void rescan_where(const std::function<bool(Index row)>& is_due);

  Vector<double> row_minima() const;

  // Whether so many candidates have risen past the floor that a rescan would lift it.
  bool is_worn(Index row) const;
  // Those that are no row's candidate.
  Vector<Index> unlisted_columns() const;

  BestTwo best_two(Index row) const {
    const List& list = (*this)[row];
    return kernels_.best_two(list.octets(), list.size, matching_.price.data());
  }

  void prefetch(Index row) const {
    const List* list = &(*this)[row];
    const std::uint32_t lists = std::min(places_[row + 1] - places_[row], kPrefetchedLists);
    for (std::uint32_t k = 0; k <= lists; k += 2) __builtin_prefetch(list + k);
    // GCC takes a function that only prefetches for one that does nothing, and drops the call.
    asm volatile("");
  }

  // These call visit(col, cost, reduced cost) where the reduced cost is below `threshold`.
  template <class Visit>
  void for_candidates_below(Index row, double threshold, Visit visit) const {
    const List& list = (*this)[row];
    const double* price = matching_.price.data();
    for (auto bits = below(list, threshold); bits; bits &= bits - 1) {
      const Index k = __builtin_ctzll(bits);
      visit(list.col(k), list.cost(k), list.cost(k) - price[list.col(k)]);
    }
  }

  // This may stop at a floor above `enough`, which it then returns. Otherwise it returns infinity.
  template <class Visit>
  double for_columns_below(Index index, double threshold, double enough, Visit visit) {
    Surveyor& surveyor = scratch_[0].surveyor;
    double floor = kInfinity;
    const Row row = read(index, threshold, enough, floor);
    surveyor.survey(row, matching_.price, Pass::kLater);
    const Index count = surveyor.collect_below(threshold);
    for (const Index* at = surveyor.positions(); at < surveyor.positions() + count; ++at) {
      visit(col_at(row, *at), cost_at(row, *at), cost_at(row, *at) - surveyor.price_at(*at));
    }
    return floor;
  }

  // Invariants, for debug builds.
  bool floors_hold() const;
  bool pairs_are_tight() const;

  const District district;

 private:
  // Memory is counted in the size of a List. This much holds a typical one, with its candidates.
  static constexpr std::uint32_t kPrefetchedLists = 15;

  struct alignas(64) Scratch {
    Surveyor surveyor;
    Vector<double> row;
    Search search;
  };

  std::uint64_t below(const List& list, double threshold) const {
    return kernels_.candidates_below(list.octets(), list.size, matching_.price.data(), threshold);
  }
  Row read(Index row);
  Row read(Index row, double threshold, double enough, double& floor);
  void count_query(std::int64_t entries);
  // Calls scan_run(begin, end, scratch), which returns how many entries it read.
  template <class ScanRun>
  void in_runs(ScanRun scan_run);
  // Returns how many entries it read.
  std::int64_t scan_by_query(Index index, Pass pass, Scratch& scratch);
  void scan(Index index, const Row& row, double floor, Pass pass, Surveyor& surveyor);
  void note_prices();
  bool floor_holds(Index index, const Row& row) const;
  List& list_of(Index row) { return lists_[places_[row]]; }

  const Task& task_;
  const Matching& matching_;
  const Kernels& kernels_ = kernels();
  const Index capacity_;
  Vector<std::uint32_t> own_places_;  // A district has none of these two.
  Slab<List> own_slab_;
  const std::uint32_t* places_;  // In the slab, by row.
  List* lists_;
  Vector<Scratch> scratch_;  // One for each thread.
  std::uint32_t rereads_ = 0;
  std::int64_t read_since_noting_ = 0;
  bool has_noted_prices_ = true;  // After adopt(), that waits for a search, which may never come.
};

}  // namespace warmlap
