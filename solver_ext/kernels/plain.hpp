// Plain Jonker-Volgenant: every step of a search reads a whole row. Nothing is faster while the
// matrix fits in the cache and a row is a few vectors long.
#pragma once

#include "kernels/simd.hpp"

namespace warmlap {
namespace {

void copy_row(const Row& row, double* out) {
  with_entries(row, [=, size = row.size](auto costs) {
    Index k = 0;
    for (; k + kWidth <= size; k += kWidth) store(out + k, costs.vector(k));
    for (; k < size; ++k) out[k] = costs[k];
  });
}

RowSummary plain_summary(const PlainProblem& problem, Index row) {
  const double *costs = problem.rows[row], *price = problem.price;
  constexpr Index kChains = kPadding / kWidth;
  Vec cheapest[kChains], total[kChains] = {};  // A NaN survives addition.
  for (Vec& lanes : cheapest) lanes = splat(kInfinity);
  for (Index k = 0; k < problem.padded_cols; k += kPadding) {
    for (Index w = 0; w < kChains; ++w) {
      const Vec reduced = load(costs + k + w * kWidth) - load(price + k + w * kWidth);
      cheapest[w] = min(reduced, cheapest[w]);
      total[w] += reduced;
    }
  }
  for (Index w = 1; w < kChains; ++w)
    cheapest[0] = min(cheapest[w], cheapest[0]), total[0] += total[w];
  return {lowest(cheapest[0]), bits_equal(total[0], total[0]) != (1u << kWidth) - 1};
}

// Among the columns where `values` gives `value`: a free one if there is any, or else the first.
template <class Values>
inline Index choose_column(const PlainProblem& problem, Values values, double value) {
  Index first = -1;
  for (Index k = 0; k < problem.padded_cols; k += 64) {
    std::uint64_t bits = 0;
    for (Index at = 0; at < 64 && k + at < problem.padded_cols; at += kPadding) {
      unsigned byte = 0;
      for (Index w = 0; w < kPadding; w += kWidth) {
        byte |= bits_equal(values(k + at + w), splat(value)) << w;
      }
      bits |= std::uint64_t{byte} << at;
    }
    for (; bits; bits &= bits - 1) {
      const Index col = k + __builtin_ctzll(bits);
      if (problem.row_of_col[col] == kFree) return col;
      if (first < 0) first = col;
    }
  }
  return first;
}

void plain_greedy(const PlainProblem& problem, Index row, double best) {
  if (problem.exit_reduced_cost <= best) {
    if (problem.exit_reduced_cost < kInfinity) problem.col_of_row[row] = kExited;
    return;
  }
  const double *costs = problem.rows[row], *price = problem.price;
  const auto reduced = [=](Index k) { return load(costs + k) - load(price + k); };
  const Index col = choose_column(problem, reduced, best);
  if (col < 0 || problem.row_of_col[col] != kFree) return;
  problem.row_of_col[col] = row;
  problem.col_of_row[row] = col;
}

PlainSearch plain_augment(const PlainProblem& problem, Index root) {
  const std::int64_t size = problem.padded_cols;
  double* const settled_cols = problem.scratch;
  double* const settled_at = settled_cols + size;
  double* const distance = settled_at + size;
  double* const from_row = distance + size;
  double* const open_price = from_row + size;  // Minus infinity once settled, which hides a column.
  for (Index k = 0; k < size; k += kWidth) {
    store(distance + k, splat(kInfinity));
    store(open_price + k, load(problem.price + k));
  }

  Index steps = 0, row = root, col = kExited, exit_row = root;
  double offset = 0, length = -kInfinity, exit_length = kInfinity;
  while (true) {
    if (offset + problem.exit_reduced_cost < exit_length) {
      exit_length = offset + problem.exit_reduced_cost;
      exit_row = row;
    }
    const double* costs = problem.rows[row];
    Vec lanes = splat(kInfinity);
    for (Index k = 0; k < size; k += kWidth) {
      const Vec known = load(distance + k);
      const Vec through_row = load(costs + k) - load(open_price + k) + offset;
      store(from_row + k, through_row < known ? splat(row) : load(from_row + k));
      store(distance + k, min(through_row, known));
      lanes = min(min(through_row, known), lanes);
    }
    const double nearest = lowest(lanes);
    length = max(min(nearest, exit_length), length);
    if (exit_length <= nearest) {
      if (exit_length == kInfinity) return {false, kInfinity, steps};
      col = kExited;
      break;
    }
    col = choose_column(problem, [&](Index k) { return load(distance + k); }, nearest);
    if (problem.row_of_col[col] == kFree) break;
    settled_cols[steps] = col;
    settled_at[steps++] = length;
    distance[col] = kInfinity;
    open_price[col] = -kInfinity;
    row = problem.row_of_col[col];
    offset = length - (problem.rows[row][col] - problem.price[col]);
  }

  double largest = max(length, -length);
  for (Index k = 0; k < steps; ++k) {
    largest = max(largest, -(problem.price[Index(settled_cols[k])] -= length - settled_at[k]));
  }
  do {
    row = col == kExited ? exit_row : Index(from_row[col]);
    if (col != kExited) problem.row_of_col[col] = row;
    const Index given_up = problem.col_of_row[row];
    problem.col_of_row[row] = col;
    col = given_up;
  } while (row != root);
  return {true, largest, steps};
}

}  // namespace
}  // namespace warmlap
