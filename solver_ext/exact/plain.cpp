#include "exact/plain.hpp"

#include <cmath>
#include <utility>

#include "exact/rounding.hpp"

namespace warmlap {
namespace {

// A thread keeps a workspace of up to this size for its next solve.
constexpr std::size_t kKeptBytes = 4 << 20;
// The prices, and the kernels' scratch.
constexpr std::size_t kWorkingRows = 6;

// Those that can be read where they are, padding and all.
Index rows_in_place(const RowSource& source) {
  const std::optional<DenseCosts> matrix = source.matrix();
  const bool is_packed =
      matrix && !matrix->is_float32 && matrix->col_stride == 1 && matrix->row_stride == source.cols;
  if (!is_packed || source.sign < 0) return 0;
  return std::max(0, source.rows - (round_up(source.cols, kPadding) - 1) / source.cols);
}

std::vector<const double*> lay_out_rows(const RowSource& source, Index padded_cols, double* spare) {
  std::vector<const double*> rows(source.rows);
  const Index in_place = rows_in_place(source);
  const auto* packed = static_cast<const double*>(in_place ? source.matrix()->data : nullptr);
  for (Index row = 0; row < in_place; ++row) rows[row] = packed + std::size_t(row) * source.cols;
  std::vector<double> buffer;
  source.for_each_row(in_place, source.rows, buffer, [&](Index index, const Row& row) {
    if (source.full()) {
      kernels().copy_row(row, spare);
    } else {
      std::fill_n(spare, source.cols, kInfinity);
      for (Index k = 0; k < row.size; ++k) spare[row.cols[k]] = cost_at(row, k);
    }
    std::fill(spare + source.cols, spare + padded_cols, 0.0);
    rows[index] = std::exchange(spare, spare + padded_cols);
  });
  return rows;
}

Infeasible dead_end(const PlainProblem& problem, Index root, Index steps) {
  Infeasible blocked{{root}, {problem.scratch, problem.scratch + steps}};
  for (const Index col : blocked.cols) blocked.rows.push_back(problem.row_of_col[col]);
  return blocked;
}

void match_greedily(const Task& task, PlainProblem& problem, const Matching& matching) {
  const Kernels& kernel = kernels();
  std::copy(matching.price.begin(), matching.price.end(), problem.price);
  problem.exit_reduced_cost = task.limit - matching.top;
  for (const Index row : matching.free_rows()) {
    kernel.plain_greedy(problem, row, kernel.plain_summary(problem, row).lowest_cost);
  }
}

void match_free_rows(const Task& task, const PlainProblem& problem, Matching& matching) {
  const Kernels& kernel = kernels();
  for (Index row = 0; row < matching.rows(); ++row) {
    if (matching.col_of_row[row] != kFree) continue;
    const PlainSearch search = kernel.plain_augment(problem, row);
    if (!search.found) throw dead_end(problem, row, search.steps);
    if (!(search.size < kOverflowing)) throw Overflow{};
    ++task.stats.augmentations;
    task.stats.search_steps += search.steps + 1;
    task.interrupt.poll(std::int64_t{search.steps + 1} * problem.cols);
  }
  std::copy_n(problem.price, problem.cols, matching.price.begin());
}

}  // namespace

Workspace::Workspace(std::size_t size) {
  thread_local std::vector<Block> kept;
  // Taken, not borrowed: a signal handler may start another solve in the middle of this one.
  blocks_.swap(*(home_ = &kept));
  if (blocks_.size() < size / kPadding) blocks_ = std::vector<Block>(size / kPadding);
}

Workspace::~Workspace() {
  if (blocks_.size() * sizeof(Block) <= kKeptBytes) blocks_.swap(*home_);
}

PlainRows::PlainRows(const Task& task, Matching& matching)
    : workspace((kWorkingRows + matching.rows() - rows_in_place(task.source)) *
                round_up(matching.cols(), kPadding)),
      minima(matching.rows()) {
  const Index cols = matching.cols(), padded = round_up(cols, kPadding);
  double* const price = workspace.data();
  rows = lay_out_rows(task.source, padded, price + kWorkingRows * padded);
  problem = {rows.data(),
             cols,
             padded,
             task.limit,
             price,
             matching.col_of_row.data(),
             matching.row_of_col.data(),
             price + padded};
  std::fill(std::fill_n(price, cols, 0.0), price + padded, -kInfinity);
  const Kernels& kernel = kernels();
  for (Index row = 0; row < matching.rows(); ++row) {
    const RowSummary summary = kernel.plain_summary(problem, row);
    task.check({rows[row], nullptr, cols, false, 1}, summary);
    minima[row] = summary.lowest_cost;
    kernel.plain_greedy(problem, row, summary.lowest_cost);
  }
  task.stats.entries_read += std::int64_t{matching.rows()} * cols;
}

void solve_plain(const Task& task, PlainRows& rows, std::vector<double> price, Matching& matching) {
  PlainProblem& problem = rows.problem;
  const bool is_priced = !price.empty();
  if (is_priced) {
    start_from(task, std::move(price), matching);
    match_greedily(task, problem, matching);
  }
  task.stats.greedy_share = matching.matched_share();

  match_free_rows(task, problem, matching);
  if (is_priced && task.may_spare_columns() &&
      matching.lower_top_to(matching.lowest_spare_price())) {
    match_greedily(task, problem, matching);
    match_free_rows(task, problem, matching);
  }
  for (Index row = 0; row < matching.rows(); ++row) {
    const Index col = matching.col_of_row[row];
    if (col >= 0) matching.pair_cost[row] = rows.rows[row][col];
  }
}

}  // namespace warmlap
