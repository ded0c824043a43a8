#include "exact/max_matching.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/stopwatch.hpp"

namespace warmlap {
namespace {

// A row of a matrix tries this many free columns before it is read. Where most pairs are allowed,
// hardly a row ever is.
constexpr Index kTries = 8;
// A row that finds none costs this many that do. Once they have cost more, the trying stops.
constexpr Index kHitsPerMiss = 2;
constexpr Index kFreeMisses = 32;

using Bits = Vector<std::uint64_t>;

void clear(Bits& bits, Index col) { bits[col / 64] &= ~(1ull << col % 64); }

// The method of Pothen and Fan (1990). In a round, the searches from the free rows share no column.
class Matcher {
 public:
  explicit Matcher(Graph& graph)
      : graph_(graph),
        source_(graph.task.source),
        col_of_row_(source_.rows, kFree),
        row_of_col_(source_.cols, kFree),
        free_(round_up(source_.cols, 64) / 64, ~0ull),
        words_with_no_free_column_(source_.rows) {}

  LargestMatching run(const Vector<Index>& start) {
    for (Index row = 0; row < Index(start.size()); ++row) {
      if (start[row] != kFree) pair(row, start[row]);
    }
    if (start.empty() && source_.full()) match_without_reading(*source_.full());
    Vector<Index> roots;
    for (Index row = 0; row < source_.rows; ++row) {
      if (col_of_row_[row] == kFree && !take_free_column(row)) roots.push_back(row);
    }
    for (std::size_t before = -1; roots.size() < before; backwards_ = !backwards_) {
      before = roots.size();
      unseen_.assign(free_.size(), ~0ull);
      const auto augments = [&](Index root) { return augment(root); };
      roots.erase(std::remove_if(roots.begin(), roots.end(), augments), roots.end());
    }

    // The last round found no path, so it saw all that the free rows can reach.
    LargestMatching found{source_.rows - Index(roots.size()), std::move(col_of_row_),
                          Vector<char>(source_.rows), Vector<char>(source_.cols)};
    for (const Index root : roots) found.is_crowded[root] = true;
    for (Index col = 0; col < source_.cols; ++col) {
      if (unseen_[col / 64] >> col % 64 & 1) continue;
      found.is_scarce[col] = found.is_crowded[row_of_col_[col]] = true;
    }
    return found;
  }

 private:
  struct Visit {
    Index row;
    Graph::Span words;  // Those that may still hold an unseen column.
  };

  void match_without_reading(const FullRows& source) {
    Vector<Index> spare(source.cols);
    std::iota(spare.rbegin(), spare.rend(), 0);
    Index credit = kFreeMisses * kHitsPerMiss;
    for (Index row = 0; row < source.rows && credit > 0 && !spare.empty(); ++row) {
      credit -= kHitsPerMiss;
      for (std::size_t k = 0; k < kTries; ++k) {
        if (k) std::swap(spare.back(), spare[(row * k * 2654435761u + k) % spare.size()]);
        if (!(source.cost(row, spare.back()) < graph_.ceiling)) continue;
        pair(row, spare.back());
        spare.pop_back();
        credit += kHitsPerMiss + 1;
        break;
      }
    }
    // Most rows will be needed then, and some sources give them faster in order.
    if (credit <= 0) graph_.read_all();
  }

  void pair(Index row, Index col) {
    col_of_row_[row] = col;
    row_of_col_[col] = row;
    clear(free_, col);
  }

  bool take_free_column(Index row) {
    const Graph::Span words = graph_.span(row);
    for (Index& done = words_with_no_free_column_[row]; words.begin + done < words.end; ++done) {
      const Graph::Word& word = graph_.word(words.begin + done);
      if (const std::uint64_t bits = word.bits & free_[word.at]) {
        pair(row, 64 * word.at + __builtin_ctzll(bits));
        return true;
      }
    }
    return false;
  }

  // Rounds take turns in their direction, or the same rows would be left last each time.
  Index next_unseen(Graph::Span& words) const {
    for (; words.begin < words.end; backwards_ ? --words.end : ++words.begin) {
      const Graph::Word& word = graph_.word(backwards_ ? words.end - 1 : words.begin);
      if (const std::uint64_t bits = word.bits & unseen_[word.at]) {
        return 64 * word.at + (backwards_ ? 63 - __builtin_clzll(bits) : __builtin_ctzll(bits));
      }
    }
    return kFree;
  }

  bool augment(Index root) {
    path_.assign(1, {root, graph_.span(root)});
    while (!path_.empty()) {
      Index col = next_unseen(path_.back().words);
      if (col == kFree) {
        path_.pop_back();
        continue;
      }
      clear(unseen_, col);
      ++graph_.task.stats.search_steps;
      graph_.task.interrupt.poll(kLanes);
      const Index row = row_of_col_[col];
      if (take_free_column(row)) {
        for (auto visit = path_.rbegin(); visit != path_.rend(); ++visit) {
          pair(visit->row, std::exchange(col, Index{col_of_row_[visit->row]}));
        }
        return true;
      }
      path_.push_back({row, graph_.span(row)});
    }
    return false;
  }

  Graph& graph_;
  const RowSource& source_;
  Vector<Index> col_of_row_;
  Vector<Index> row_of_col_;
  Bits free_;
  Bits unseen_;  // In this round.
  Vector<Index> words_with_no_free_column_;
  Vector<Visit> path_;
  bool backwards_ = false;
};

}  // namespace

void Graph::read_all() {
  if (tree_) return;
  for (Index first = 0; first < task.source.rows; first += kStripRows) {
    const Index end = std::min(first + kStripRows, task.source.rows);
    const auto is_read = [](const Span& span) { return span.begin >= 0; };
    if (std::all_of(spans_.begin() + first, spans_.begin() + end, is_read)) continue;
    task.source.for_each_row(first, end, buffer_, [&](Index index, const Row& row) {
      if (!is_read(spans_[index])) add(index, row);
    });
  }
}

void Graph::read_in_full() {
  words_.reserve(std::size_t(task.source.rows) * (task.source.cols / 64 + 1));
  task.source.for_each_row(0, task.source.rows, buffer_,
                           [&](Index index, const Row& row) { add(index, row, true); });
}

void Graph::add(Index index, const Row& row, bool keeps_empty_words) {
  const std::int64_t begin = words_.size();
  RowSummary summary{kInfinity, true};
  if (!row.cols) {
    marks_.resize(round_up(row.size, 64) / 64);
    summary = kernels().mark_below(row, ceiling, marks_.data());
    for (Index at = 0; at < Index(marks_.size()); ++at) {
      if (marks_[at] || keeps_empty_words) words_.push_back({marks_[at], at});
    }
  } else {
    for (Index k = 0; k < row.size; ++k) {
      if (!(cost_at(row, k) < ceiling)) continue;
      summary.lowest_cost = std::min(summary.lowest_cost, cost_at(row, k));
      const Index at = row.cols[k] / 64;
      if (std::int64_t(words_.size()) == begin || words_.back().at != at) words_.push_back({0, at});
      words_.back().bits |= 1ull << row.cols[k] % 64;
    }
  }
  task.check(row, summary);
  task.count_read(row.size);
  lowest_cost_ = std::min(lowest_cost_, summary.lowest_cost);
  spans_[index] = {begin, std::int64_t(words_.size())};
}

LargestMatching largest_matching(Graph& graph, const Vector<Index>& col_of_row) {
  return Matcher(graph).run(col_of_row);
}

Parts parts_of(Graph& graph) {
  const Task& task = graph.task;
  Stopwatch watch(task.stats.scan_seconds);
  const LargestMatching largest = largest_matching(graph);
  Parts parts;
  for (Index row = 0; row < task.source.rows; ++row)
    (largest.is_crowded[row] ? parts.crowded : parts.roomy).rows.push_back(row);
  for (Index col = 0; col < task.source.cols; ++col)
    (largest.is_scarce[col] ? parts.crowded : parts.roomy).cols.push_back(col);
  if (!parts.crowded.rows.empty()) graph.read_all();
  parts.lowest_cost = graph.lowest_cost();

  return parts;
}

}  // namespace warmlap
