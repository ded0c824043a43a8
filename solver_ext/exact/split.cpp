#include "exact/split.hpp"

#include <algorithm>

#include "core/stopwatch.hpp"
#include "sources/sparse.hpp"

namespace warmlap {
namespace {

// A block of a matrix is copied as sparse rows if at most one pair in this many is allowed.
constexpr std::int64_t kThinness = 12;

double highest(const std::vector<double>& duals) {
  return duals.empty() ? -kInfinity : *std::max_element(duals.begin(), duals.end());
}

// Stops at the first rows that show otherwise, as they may not have been read yet.
bool is_thin(Graph& graph, const Block& block) {
  const std::int64_t per_row = block.cols.size();
  std::int64_t room = std::min<std::int64_t>(kStripRows, block.rows.size()) * per_row;
  for (const Index row : block.rows) {
    room += per_row;
    for (auto [at, end] = graph.span(row); at < end; ++at) {
      room -= kThinness * __builtin_popcountll(graph.word(at).bits);
    }
    if (room < 0) return false;
  }
  return true;
}

// A square has no spare column to hold its top at zero.
void put_top_at_zero(Answer& answer) {
  const double top = highest(answer.v);
  for (double& dual : answer.u) dual += top;
  for (double& dual : answer.v) dual -= top;
}

// Calls visit(col, cost) for each of a row's pairs in the graph.
template <class Visit>
void for_each_pair(Graph& graph, Index row, std::vector<double>& buffer, Visit visit) {
  const RowSource& source = graph.task.source;
  if (!source.full()) {
    return for_each_allowed(source.row(row, buffer), [&](Index col, double cost) {
      if (cost < graph.ceiling) visit(col, cost);
    });
  }
  for (auto [at, end] = graph.span(row); at < end; ++at) {
    for (std::uint64_t bits = graph.word(at).bits; bits; bits &= bits - 1) {
      const Index col = 64 * graph.word(at).at + __builtin_ctzll(bits);
      visit(col, source.full()->cost(row, col));
    }
  }
}

}  // namespace

Parts::Parts(Graph& graph) {
  Stopwatch watch(graph.task.stats.scan_seconds);
  const LargestMatching largest = largest_matching(graph);
  for (Index row = 0; row < graph.task.source.rows; ++row) {
    (largest.is_crowded[row] ? crowded : roomy).rows.push_back(row);
  }
  for (Index col = 0; col < graph.task.source.cols; ++col) {
    (largest.is_scarce[col] ? crowded : roomy).cols.push_back(col);
  }
  if (crowded.rows.empty()) return;
  graph.read_all();
  lowest_cost = graph.lowest_cost();
}

std::unique_ptr<RowSource> open_block(Graph& graph, const Block& block, bool turned) {
  const Task& task = graph.task;
  const Index rows = Index(block.rows.size()), cols = Index(block.cols.size());
  const bool is_whole = !turned && rows == task.source.rows;
  if (task.source.full() ? !is_thin(graph, block) : is_whole) {
    return is_whole ? nullptr : std::make_unique<BlockRows>(task, block, turned, graph.ceiling);
  }
  std::vector<Index> place(task.source.cols, kFree);
  for (Index k = 0; k < cols; ++k) place[block.cols[k]] = k;
  SparseCopy copy;
  std::vector<double> buffer;
  for (const Index row : block.rows) {
    for_each_pair(graph, row, buffer, [&](Index col, double cost) {
      if (place[col] != kFree) copy.add(place[col], cost);
      task.interrupt.poll(kPadding);
    });
    copy.end_row();
  }
  if (!turned) return std::make_unique<SparseRows>(rows, cols, 1, std::move(copy));
  return std::make_unique<SparseRows>(cols, rows, 1, transposed_copy(copy.view(), rows, cols));
}

// The crowded rows' duals rise by `lift`, and their columns' fall by as much. That must put them
// above all other rows, their columns below the top, and those out of the other rows' reach.
std::optional<Answer> join(const Task& task, const Parts& parts, const Answer& crowded,
                           Answer roomy) {
  put_top_at_zero(roomy);
  const double scarce = highest(crowded.u), other = highest(roomy.u);
  const bool has_both = !crowded.u.empty() && !roomy.u.empty();
  const double needed =
      std::max({scarce, other, has_both ? scarce + (other - parts.lowest_cost) : -kInfinity});
  const double lift = task.has_exit() ? task.limit : needed == -kInfinity ? 0 : needed;
  if (lift < needed) return {};

  const Index rows = task.source.rows, cols = task.source.cols;
  Answer whole{std::vector<Index>(rows, kExited), std::vector<Index>(cols, kFree),
               std::vector<double>(rows, lift), std::vector<double>(cols),
               std::vector<double>(rows)};
  const auto pair = [&](Index row, Index col, double cost, double u, double v) {
    whole.col_of_row[row] = col, whole.row_of_col[col] = row;
    whole.pair_cost[row] = cost, whole.u[row] = u, whole.v[col] = v;
  };
  for (std::size_t k = 0; k < crowded.u.size(); ++k) {
    const Index partner = crowded.col_of_row[k];
    pair(parts.crowded.rows[partner], parts.crowded.cols[k], crowded.pair_cost[k],
         crowded.v[partner] + lift, crowded.u[k] - lift);
  }
  for (std::size_t k = 0; k < roomy.u.size(); ++k) {
    const Index partner = roomy.col_of_row[k];
    pair(parts.roomy.rows[k], parts.roomy.cols[partner], roomy.pair_cost[k], roomy.u[k],
         roomy.v[partner]);
  }
  return whole;
}

}  // namespace warmlap
