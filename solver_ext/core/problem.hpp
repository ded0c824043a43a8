// What goes into the engine and what comes out. The glossary, used in code, proto and docs alike:
//
//   price         v[j], one per column. Within a solve, prices only fall.
//   reduced cost  C[i, j] - v[j]. It only rises.
//   candidate     One of the few columns that a row remembers from its last scan.
//   floor         A reduced cost that no column outside a row's candidates is below.
//   tight         A pair whose reduced cost is the lowest in its row.
//   top           The highest price. Every unmatched column must end there.
//   exit          Under a cost limit, a row's way to stay unmatched. It acts as a column that
//                 costs the limit, is priced at the top, and has room for every row.
//   guess         Prices or pairs that nothing rests on. A poor one costs only time.
//   seed          Duals from outside, which give a guess at the prices.
//   landmark      A row or column that stands for a group of others like it.
//   stand-in      A huge cost that is written in the place of infinity.
//   capacity      How many partners a row or column may have. What is left of it is its room.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <numeric>
#include <optional>
#include <vector>

#include "core/stats.hpp"

namespace warmlap {

using Index = std::int32_t;
using Count = std::int64_t;

// Leaves an Index room for padding.
inline constexpr Index kLongestSide = 1 << 30;
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kRounding = std::numeric_limits<double>::epsilon();

// What a row or column has in place of a partner.
inline constexpr Index kFree = -1;
inline constexpr Index kExited = -2;

struct Pair {
  Index row;
  Index col;
  double cost;
};

inline void transpose(std::vector<Pair>& pairs) {
  for (Pair& pair : pairs) std::swap(pair.row, pair.col);
}

// Either side may be empty. A value that is not finite means "unknown".
struct Seed {
  std::vector<double> u;
  std::vector<double> v;
  double min_density = 0;
  bool is_from_landmarks = false;
  double accuracy = 0;            // To which a device has refined it. Zero if none has.
  std::vector<Index> nodes = {};  // On roads, where each of v was. If empty, at the columns.
  std::vector<Pair> pairs = {};   // If the duals are those of a looser problem, its pairs.

  explicit operator bool() const { return !u.empty() || !v.empty(); }
};

// The first scan, as a device has made it. It is no guess: the answer rests on its floors, and on
// its having found no invalid cost. Its rows are the smaller side, and its costs have their sign.
struct FirstScan {
  bool is_transposed;
  std::vector<double> price;    // That the floors hold for.
  std::vector<double> floors;   // By row, like the next two.
  std::vector<Index> cheapest;  // The column of the lowest cost.
  std::vector<Index> cols;      // The same number for each row, and all different.
};

// Only tests and benchmarks choose any but the first.
enum class Method {
  kAuto,
  kPlain,      // Plain JV at any size.
  kLists,      // Never plain JV.
  kNoGuesses,  // As kLists, with every guess left out.
  kRubbish,    // As kLists, with rubbish in the place of every guess.
};

// For each row and each column. In Options, a side may also have one for all, or none for ones.
struct Capacities {
  std::vector<Count> rows;
  std::vector<Count> cols;

  static Count total(const std::vector<Count>& side) {
    return std::accumulate(side.begin(), side.end(), Count{0});
  }
  Count most_pairs() const { return std::min(total(rows), total(cols)); }

  // Then no pair could be made twice.
  bool has_a_side_of_singles() const {
    const auto is_single = [](Count capacity) { return capacity <= 1; };
    return std::all_of(rows.begin(), rows.end(), is_single) ||
           std::all_of(cols.begin(), cols.end(), is_single);
  }
};

struct Options {
  bool maximize = false;
  bool partial = false;
  bool forbid_nan = false;
  bool bottleneck = false;
  Index k_best = 1;  // Above 1, there are no capacities or routes, and nothing is partial.
  double cost_limit = kInfinity;  // Already negated under `maximize`.
  double cutoff = kInfinity;      // Likewise.
  Capacities capacities;
  Seed seed;
  std::shared_ptr<const FirstScan> first_scan;
  int threads = 1;
  bool may_copy = true;  // Whether there is memory for a copy of a large part of the matrix.
  Method method = Method::kAuto;
};

// Optimal pairs, and the duals that prove it. The top is at zero.
struct Answer {
  std::vector<Index> col_of_row;  // Negative where unmatched.
  std::vector<Index> row_of_col;
  std::vector<double> u;
  std::vector<double> v;
  std::vector<double> pair_cost;  // By row, as the engine orients and signs them.

  void transpose() {
    std::vector<double> by_col(row_of_col.size());
    for (std::size_t col = 0; col < by_col.size(); ++col) {
      if (row_of_col[col] >= 0) by_col[col] = pair_cost[row_of_col[col]];
    }
    pair_cost.swap(by_col);
    col_of_row.swap(row_of_col);
    u.swap(v);
  }
};

// As Answer, for rows and columns that may have several partners.
struct Allocation {
  std::vector<Pair> pairs;  // In no order.
  std::vector<double> u;
  std::vector<double> v;
};

// Why the side that must be filled cannot be: some of its members can only pair with some of the
// other's, and those have too little room for them.
struct Shortage {
  std::vector<Index> rows;
  std::vector<Index> cols;
  bool are_rows_short = true;
  Count room = 0;

  void transpose() { rows.swap(cols), are_rows_short = !are_rows_short; }
};

// The worst pair, and why none better will do: with only better pairs, these rows have too little
// room among the columns.
struct Bottleneck {
  double cost;
  std::vector<Index> shut_in;
};

struct RunnerUp {
  std::vector<Index> col_of_row;
  double total;
};

// The same pairs from the other side, which has `count` members.
inline std::vector<Index> partners_of(const std::vector<Index>& partners, Index count) {
  std::vector<Index> others(count, kFree);
  for (std::size_t k = 0; k < partners.size(); ++k) {
    if (partners[k] >= 0) others[partners[k]] = Index(k);
  }
  return others;
}

enum class Status { kOptimal, kInvalidCost, kInfeasible };

struct Solution : Answer {
  Status status = Status::kOptimal;
  double total = 0;
  // If set, these are the pairs, by row and column, and each partner above is just one of several.
  std::optional<std::vector<Pair>> pairs;
  std::optional<Bottleneck> bottleneck;
  std::vector<RunnerUp> runners_up;
  Shortage shortage;
  Stats stats;
};

}  // namespace warmlap
