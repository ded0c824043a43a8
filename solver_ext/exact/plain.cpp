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

// The rows from `first` on.
void fill_strip(const RowSource& source, Index first, const Strip& out) {
  for (Index k = 0; k < out.rows; ++k)
    std::fill_n(out.data + (k + 1) * out.stride - kPadding, kPadding, 0.0);
  if (const std::optional<DenseCosts> matrix = source.matrix())
    return kernels().copy_rows(*matrix, source.sign, first, out);
  Vector<double> buffer;
  source.for_each_row(first, source.rows, buffer, [&](Index index, const Row& row) {
    write_in_full(row, source.cols, out.data + (index - first) * out.stride);
  });
}

HallViolator dead_end(const PlainProblem& problem, Index root, Index steps) {
  HallViolator blocked{{root}, {problem.scratch, problem.scratch + steps}, true, steps};
  for (const Index col : blocked.cols) blocked.rows.push_back(problem.row_of_col[col]);
  return blocked;
}

void match_greedily(const Task& task, PlainProblem& problem, const Matching& matching) {
  std::copy(matching.price.begin(), matching.price.end(), problem.price);
  problem.dummy_reduced_cost = task.limit - matching.top;
  kernels().plain_greedy(problem, matching.rows(), nullptr);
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

// What a thread keeps outlasts any one solve, so a budget counts only what is asked for.
Workspace::Workspace(std::size_t size) : bytes_(size * sizeof(double)) {
  MemoryBudget::take(bytes_);
  thread_local std::vector<Block> kept;
  // Taken, not borrowed: a signal handler may start another solve in the middle of this one.
  blocks_.swap(*(home_ = &kept));
  if (blocks_.size() < size / kPadding) blocks_ = std::vector<Block>(size / kPadding);
}

Workspace::~Workspace() {
  MemoryBudget::give_back(bytes_);
  if (blocks_.size() * sizeof(Block) <= kKeptBytes) blocks_.swap(*home_);
}

PlainRows::PlainRows(const Task& task, Matching& matching)
    : in_place(rows_in_place(task.source)),
      workspace((kWorkingRows + matching.rows() - in_place) * round_up(matching.cols(), kPadding)),
      rows(matching.rows()),
      minima(matching.rows()) {
  const Index cols = matching.cols(), padded = round_up(cols, kPadding);
  double* const price = workspace.data();
  const Strip copies{price + kWorkingRows * padded, matching.rows() - in_place, cols, padded};
  if (copies.rows) fill_strip(task.source, in_place, copies);
  const auto* packed = static_cast<const double*>(in_place ? task.source.matrix()->data : nullptr);
  for (Index row = 0; row < in_place; ++row) rows[row] = packed + std::size_t(row) * cols;
  for (Index k = 0; k < copies.rows; ++k) rows[in_place + k] = copies.data + k * copies.stride;
  problem = {rows.data(),
             cols,
             padded,
             task.limit,
             price,
             matching.col_of_row.data(),
             matching.row_of_col.data(),
             price + padded};
  std::fill(std::fill_n(price, cols, 0.0), price + padded, -kInfinity);
  const RowSummary summary = kernels().plain_greedy(problem, matching.rows(), minima.data());
  for (const double* row : rows) task.check({row, nullptr, cols, false, 1}, summary);
  task.stats.entries_read += std::int64_t{matching.rows()} * cols;
}

void solve_plain(const Task& task, PlainRows& rows, Vector<double> price, Matching& matching) {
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
