// Plain Jonker-Volgenant: every step of a search reads a whole row. Nothing is faster while the
// matrix fits in the cache and a row is a few vectors long.
#pragma once

#include "kernels/simd.hpp"

namespace warmlap {
namespace {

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

struct Favourite {
  double reduced_cost;
  Index col;  // Negative if another lane ties with it.
};

// At prices of zero, only the last vectors need theirs, to hide what lies past the row's end.
template <bool priced>
[[gnu::always_inline]] inline Favourite find_favourite(const PlainProblem& problem,
                                                       const double* costs, Vec& total) {
  constexpr Index kChains = kPadding / kWidth;
  Vec best[kChains], start[kChains] = {}, sum[kChains] = {}, here{};
  for (Vec& lanes : best) lanes = splat(kInfinity);
  const auto see = [&](Index k, bool subtracts) __attribute__((always_inline)) {
    for (Index w = 0; w < kChains; ++w) {
      Vec reduced = load(costs + k + w * kWidth);
      if (subtracts) reduced -= load(problem.price + k + w * kWidth);
      start[w] = reduced < best[w] ? here : start[w];
      best[w] = min(reduced, best[w]);
      sum[w] += reduced;
    }
    here += kPadding;
  };
  const Index last = problem.padded_cols - kPadding;
  for (Index k = 0; k < last; k += kPadding) see(k, priced);
  see(last, true);

  Vec least = best[0];
  for (Index w = 0; w < kChains; ++w) least = min(best[w], least), total += sum[w];
  const double winner = lowest(least);
  unsigned winners = 0;
  double starts[kPadding];
  for (Index w = 0; w < kChains; ++w) {
    winners |= bits_equal(best[w], splat(winner)) << w * kWidth;
    store(starts + w * kWidth, start[w]);
  }
  const Index lane = __builtin_ctz(winners);
  return {winner, winners & (winners - 1) ? -1 : Index(starts[lane]) + lane};
}

// A batch of rows is read before any is matched, so that no hard branch holds up the reading.
template <bool priced>
RowSummary match_favourites(const PlainProblem& problem, Index rows, double* minima) {
  constexpr Index kBatch = 32;
  Vec total{};  // A NaN survives addition.
  double least = kInfinity;
  for (Index first = 0; first < rows; first += kBatch) {
    const Index end = first + kBatch < rows ? first + kBatch : rows;
    Favourite favourites[kBatch];
    for (Index row = first; row < end; ++row)
      favourites[row - first] = find_favourite<priced>(problem, problem.rows[row], total);
    for (Index row = first; row < end; ++row) {
      auto [best, col] = favourites[row - first];
      if (!priced) least = min(minima[row] = best, least);
      if (priced && problem.col_of_row[row] != kFree) continue;
      if (problem.dummy_reduced_cost <= best) {
        if (problem.dummy_reduced_cost < kInfinity) problem.col_of_row[row] = kAtDummy;
        continue;
      }
      if (col < 0 || problem.row_of_col[col] != kFree) {
        const double *costs = problem.rows[row], *price = problem.price;
        col = choose_column(
            problem, [=](Index k) { return load(costs + k) - load(price + k); }, best);
        if (col < 0 || problem.row_of_col[col] != kFree) continue;
      }
      problem.row_of_col[col] = row, problem.col_of_row[row] = col;
    }
  }
  return {least, bits_equal(total, total) != (1u << kWidth) - 1};
}

RowSummary plain_greedy(const PlainProblem& problem, Index rows, double* minima) {
  return minima ? match_favourites<false>(problem, rows, minima)
                : match_favourites<true>(problem, rows, minima);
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

  Index steps = 0, row = root, col = kAtDummy, dummy_row = root;
  double offset = 0, length = -kInfinity, dummy_length = kInfinity;
  while (true) {
    if (offset + problem.dummy_reduced_cost < dummy_length) {
      dummy_length = offset + problem.dummy_reduced_cost;
      dummy_row = row;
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
    length = max(min(nearest, dummy_length), length);
    if (dummy_length <= nearest) {
      if (dummy_length == kInfinity) return {false, kInfinity, steps};
      col = kAtDummy;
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
    row = col == kAtDummy ? dummy_row : Index(from_row[col]);
    if (col != kAtDummy) problem.row_of_col[col] = row;
    const Index given_up = problem.col_of_row[row];
    problem.col_of_row[row] = col;
    col = given_up;
  } while (row != root);
  return {true, largest, steps};
}

}  // namespace
}  // namespace warmlap
