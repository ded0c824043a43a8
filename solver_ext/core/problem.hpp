// What goes into the engine and what comes out, at every level of presolve.
#pragma once

#include <memory>
#include <stdexcept>

#include "core/costs.hpp"

namespace warmlap {

// The first scan of vectors, as a device has made it. It is no guess: the answer rests on its
// floors. Its rows are the smaller side, and its costs have their sign.
struct FirstScan {
  Vector<double> price;    // That the floors hold for.
  Vector<double> floors;   // By row, like the next two.
  Vector<Index> cheapest;  // The column of the lowest cost.
  Vector<Index> cols;      // The same number for each row, and all different.
};

// Duals from outside. Either side may be empty, and a value that is not finite means "unknown".
struct Seed {
  Vector<double> u;
  Vector<double> v;
  double min_density = 0;
  bool is_from_landmarks = false;
  double accuracy = 0;       // To which a device has refined it. Zero if none has.
  Vector<Index> nodes = {};  // On roads, where each of v was. If empty, at the columns.
  Vector<Pair> pairs = {};   // If the duals are those of a looser problem, its pairs.
  std::shared_ptr<const FirstScan> first_scan = {};  // Only for the caller's own costs.
  bool is_scan_transposed = false;

  // Whether it has duals for this problem's own rows or columns.
  explicit operator bool() const { return (!u.empty() || !v.empty()) && nodes.empty(); }
};

// How many partners each row and each column may have. Both are empty if all are 1. A caller may
// also give one number for a whole side, or leave one side empty.
struct Capacities {
  Vector<Count> rows;
  Vector<Count> cols;

  static Count total(const Vector<Count>& side) {
    return std::accumulate(side.begin(), side.end(), Count{0});
  }
  static bool are_singles(const Vector<Count>& side) {
    return std::all_of(side.begin(), side.end(), [](Count capacity) { return capacity <= 1; });
  }
  Count most_pairs() const { return std::min(total(rows), total(cols)); }
  // Then no pair could be made twice.
  bool has_a_side_of_singles() const { return are_singles(rows) || are_singles(cols); }
};

// What each row has and each column wants, in the place of capacities. A pair may carry any amount.
struct Amounts {
  Vector<double> rows;
  Vector<double> cols;
};

// The engine minimises the sum of sign * cost. Every other number here has that sign already.
struct Problem {
  Costs costs;
  double sign = 1;
  double cost_limit = kInfinity;
  double cutoff = kInfinity;
  bool partial = false;
  bool forbid_nan = false;
  bool bottleneck = false;
  Index k_best = 1;  // Above 1, there are no capacities, and nothing is partial.
  Capacities capacities = {};
  Seed seed = {};
  bool wants_paths = false;  // The costs are then on a map, or have one such term.
  Capacities minimums = {};  // Both are empty if all are 0.
  Amounts amounts = {};
  // A minimum may force a pair above the limit, so no step may take that for a bound on the pairs.
  double limit_beside_minimums = kInfinity;

  bool has_minimums() const { return !minimums.rows.empty() || !minimums.cols.empty(); }
  bool has_amounts() const { return !amounts.rows.empty() || !amounts.cols.empty(); }
  bool has_minimums_or_amounts() const { return has_minimums() || has_amounts(); }
  double limit_on_gains() const { return std::min(cost_limit, limit_beside_minimums); }

  // These are for a problem in normal form.
  bool has_limit() const { return cost_limit < kInfinity; }
  bool has_cutoff() const { return cutoff < kInfinity; }
  bool has_capacities() const { return !capacities.rows.empty(); }
  bool must_fill() const { return !partial && !has_limit(); }
  Count row_total() const { return has_capacities() ? Capacities::total(capacities.rows) : rows(); }
  Count col_total() const { return has_capacities() ? Capacities::total(capacities.cols) : cols(); }
  Count pairs_due() const { return std::min(row_total(), col_total()); }
  bool fills_columns() const { return col_total() < row_total(); }
  bool is_empty() const { return rows() == 0 || cols() == 0; }
  Index rows() const { return costs.rows; }
  Index cols() const { return costs.cols; }

  // One for each line. One more than could ever be used is as good as a billion.
  Capacities usable_capacities(bool transposed = false) const {
    Capacities usable = capacities;
    usable.rows.resize(rows(), 1), usable.cols.resize(cols(), 1);
    for (Count& each : usable.rows) each = std::min<Count>(each, cols() + 1);
    for (Count& each : usable.cols) each = std::min<Count>(each, rows() + 1);
    if (transposed) usable.rows.swap(usable.cols);
    return usable;
  }
};

// The worst pair, and why none better will do: with only better pairs, these rows have too little
// capacity among the columns.
struct Bottleneck {
  double cost;
  Vector<Index> shut_in;
};

// Optimal pairs, and the duals that prove it. A pair that is made costs at most u + v, and any
// other at least that. A line with capacity left has the highest dual of its side, but for those
// that only just meet their minimum.
struct Solution {
  Vector<Pair> pairs;  // In no order, until they leave the engine.
  Vector<double> u;
  Vector<double> v;
  std::optional<Bottleneck> bottleneck = {};
  Vector<Vector<Pair>> runners_up = {};  // Each in order.
  Vector<double> amounts = {};           // Beside the pairs, if the problem has any.

  // Only the pairs and the duals.
  void transpose() { warmlap::transpose(pairs), u.swap(v); }

  // Moves the duals of the two sides against each other, which proves the same.
  void put_top_at_zero() {
    const double top = highest_of(v);
    for (double& dual : u) dual += top;
    for (double& dual : v) dual -= top;
  }
};

// How many partners each row and each column has.
struct Loads {
  Vector<Index> rows;
  Vector<Index> cols;

  static Loads of(const Vector<Pair>& pairs, std::size_t rows, std::size_t cols) {
    Loads loads{Vector<Index>(rows), Vector<Index>(cols)};
    for (const Pair& pair : pairs) ++loads.rows[pair.row], ++loads.cols[pair.col];
    return loads;
  }
};

// The next three end a solve from wherever they are found.
struct InvalidCost {};

// Why the side that must be filled cannot be: some of its members can only pair with some of the
// other's, and those have too little capacity for them.
struct HallViolator {
  Vector<Index> rows;
  Vector<Index> cols;
  bool are_rows_short = true;
  Count room = 0;

  void transpose() { rows.swap(cols), are_rows_short = !are_rows_short; }
};

// An answer has failed its last check.
struct EngineFault : std::logic_error {
  using std::logic_error::logic_error;
};

}  // namespace warmlap
