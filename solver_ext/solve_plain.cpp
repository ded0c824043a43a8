#include <cmath>
#include <utility>

#include "methods.hpp"
#include "seed.hpp"
#include "stopwatch.hpp"

namespace warmlap {
namespace {

// Room for `size` doubles, aligned for any vector. A tracker's frames then allocate nothing.
class Workspace {
 public:
  explicit Workspace(std::size_t size) {
    thread_local std::vector<Block> kept;
    // Taken, not borrowed: a signal handler may start another solve in the middle of this one.
    blocks_.swap(*(home_ = &kept));
    if (blocks_.size() < size / kPadding) blocks_ = std::vector<Block>(size / kPadding);
  }
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;
  ~Workspace() {
    if (blocks_.size() * sizeof(Block) <= kKeptBytes) blocks_.swap(*home_);
  }

  double* data() { return reinterpret_cast<double*>(blocks_.data()); }

 private:
  static constexpr std::size_t kKeptBytes = 4 << 20;
  struct alignas(64) Block {
    double values[kPadding];
  };

  std::vector<Block> blocks_;
  std::vector<Block>* home_;
};

// The rows that can be read where they are, padding and all.
Index rows_in_place(const RowSource& source, Index padded_cols) {
  if (source.sign < 0 || !source.packed_doubles()) return 0;
  return std::max(0, source.rows - (padded_cols - 1) / source.cols);
}

std::vector<const double*> lay_out_rows(const RowSource& source, Index padded_cols, double* spare) {
  std::vector<const double*> rows(source.rows);
  const Index in_place = rows_in_place(source, padded_cols);
  const double* packed = source.packed_doubles();
  for (Index row = 0; row < in_place; ++row) rows[row] = packed + std::size_t(row) * source.cols;
  std::vector<double> buffer;
  source.for_each_row(in_place, source.rows, buffer, [&](Index index, const Row& row) {
    kernels().copy_row(row, spare);
    std::fill(spare + source.cols, spare + padded_cols, 0.0);
    rows[index] = std::exchange(spare, spare + padded_cols);
  });
  return rows;
}

// Checks each row, and matches it greedily at prices of zero.
std::vector<double> check_rows(const Task& task, const PlainProblem& problem) {
  Stopwatch watch(task.stats.scan_seconds);
  std::vector<double> row_minima(task.source.rows);
  const Kernels& kernel = kernels();
  for (Index row = 0; row < task.source.rows; ++row) {
    const RowSummary summary = kernel.plain_summary(problem, row);
    task.check({problem.rows[row], nullptr, problem.cols, false, 1}, summary);
    row_minima[row] = summary.lowest_cost;
    kernel.plain_greedy(problem, row, summary.lowest_cost);
  }
  task.stats.entries_read += std::int64_t{task.source.rows} * task.source.cols;
  return row_minima;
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

// Returns false, and changes nothing, if there are no prices.
bool start_from(std::vector<double> price, const Task& task, PlainProblem& problem,
                Matching& matching) {
  if (price.empty()) return false;
  Stopwatch watch(task.stats.scan_seconds);
  matching.price = std::move(price);
  matching.release_all();
  match_greedily(task, problem, matching);
  return true;
}

void match_free_rows(const Task& task, const PlainProblem& problem, Matching& matching) {
  const Kernels& kernel = kernels();
  for (Index row = 0; row < matching.rows(); ++row) {
    if (matching.col_of_row[row] != kFree) continue;
    const PlainSearch search = kernel.plain_augment(problem, row);
    if (!search.found) throw dead_end(problem, row, search.steps);
    if (!(std::abs(search.length) < kLargestSafeNumber)) throw Overflow{};
    ++task.stats.augmentations;
    task.stats.search_steps += search.steps + 1;
    task.interrupt.poll(std::int64_t{search.steps + 1} * problem.cols);
  }
  std::copy_n(problem.price, problem.cols, matching.price.begin());
}

}  // namespace

std::vector<double> solve_plain(const Task& task, Matching& matching, const Seed& seed) {
  const Index cols = matching.cols(), padded = round_up(cols, kPadding);
  const std::size_t size = padded;
  Workspace workspace((6 + matching.rows() - rows_in_place(task.source, padded)) * size);
  double* const price = workspace.data();
  const auto rows = lay_out_rows(task.source, padded, price + 6 * size);
  PlainProblem problem{rows.data(),
                       cols,
                       padded,
                       task.limit,
                       price,
                       matching.col_of_row.data(),
                       matching.row_of_col.data(),
                       price + size};
  std::fill(std::fill_n(price, cols, 0.0), price + padded, -kInfinity);
  std::vector<double> row_minima = check_rows(task, problem);
  const bool seeded = seed && matching.matched_share() < kEasyShare &&
                      start_from(starting_prices(task, seed), task, problem, matching);
  Stopwatch watch(task.stats.augment_seconds);
  task.stats.greedy_share = matching.matched_share();

  match_free_rows(task, problem, matching);
  if (seeded && task.may_spare_columns() && matching.lower_top_to(matching.lowest_spare_price())) {
    match_greedily(task, problem, matching);
    match_free_rows(task, problem, matching);
  }
  for (Index row = 0; row < matching.rows(); ++row) {
    const Index col = matching.col_of_row[row];
    if (col >= 0) matching.pair_cost[row] = rows[row][col];
  }
  return row_minima;
}

}  // namespace warmlap
