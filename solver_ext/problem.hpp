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
//   seed          Duals from outside, which give the starting prices.
//   landmark      A row or column that stands for a group of others like it.
#pragma once

#include <cstdint>
#include <limits>
#include <vector>

namespace warmlap {

using Index = std::int32_t;

// Leaves an Index room for padding.
inline constexpr Index kLongestSide = 1 << 30;
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// What a row or column has in place of a partner.
inline constexpr Index kFree = -1;
inline constexpr Index kExited = -2;

// Either side may be null. A value that is not finite means "unknown".
struct Seed {
  const double* u = nullptr;
  const double* v = nullptr;
  double min_density = 0;

  explicit operator bool() const { return u || v; }
};

enum class Method { kAuto, kPlain, kLists };

struct Options {
  bool maximize = false;
  bool partial = false;
  bool forbid_nan = false;
  double cost_limit = kInfinity;  // Already negated under `maximize`.
  Seed seed;
  int threads = 1;
  Method method = Method::kAuto;
};

// Why a seed was dropped.
enum class Fallback { kNone, kInvalidSeed, kLowObjective, kLowDensity, kOverBudget };

struct Stats {
  Fallback fallback = Fallback::kNone;
  double seed_density = std::numeric_limits<double>::quiet_NaN();
  double greedy_share = 0;
  std::int64_t entries_read = 0;
  std::int64_t bids = 0;
  std::int64_t augmentations = 0;
  std::int64_t search_steps = 0;
  double seed_seconds = 0;
  double scan_seconds = 0;
  double auction_seconds = 0;
  double augment_seconds = 0;
};

enum class Status { kOptimal, kInvalidCost, kInfeasible };

struct Solution {
  Status status = Status::kOptimal;
  std::vector<Index> col_of_row;  // Negative where unmatched.
  std::vector<Index> row_of_col;
  std::vector<double> u;
  std::vector<double> v;
  std::vector<double> pair_cost;  // By row, as the engine orients and signs them.
  double total = 0;
  // When infeasible: the longer list can only pair with the shorter one.
  std::vector<Index> blocked_rows;
  std::vector<Index> blocked_cols;
  Stats stats;
};

}  // namespace warmlap
