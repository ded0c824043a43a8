// The pairs that cost less than a ceiling, with their costs left out, and the most of them that
// can be made at once.
#pragma once

#include <cstdint>

#include "sources/part_reader.hpp"

namespace warmlap {

// A row is read, and its costs checked, only when it is first asked for.
class Graph {
 public:
  // The columns from 64 * at on, one to a bit.
  struct Word {
    std::uint64_t bits;
    Index at;
  };
  struct Span {
    std::int64_t begin = -1;
    std::int64_t end = -1;
  };

  Graph(const Task& task, double ceiling) : task(task), ceiling(ceiling), spans_(task.source.rows) {
    if (!task.source.has_a_tree()) return;
    zeros_.resize(task.source.cols), lowest_cost_ = task.source.lowest_possible_cost();
    tree_.emplace(task, zeros_);
  }

  // Where a row's words are.
  Span span(Index row) {
    if (spans_[row].begin < 0)
      add(row, tree_ ? tree_->read(row, {ceiling}) : task.source.row(row, buffer_));
    return spans_[row];
  }
  const Word& word(std::int64_t position) const { return words_[position]; }

  // Reads every full row, and keeps even its empty words. Pairs may then come and go.
  void read_in_full();
  void flip(Index row, Index col) { words_[spans_[row].begin + col / 64].bits ^= 1ull << col % 64; }

  // Those of a tree are no quicker that way, and are left for when they are asked for.
  void read_all();
  // No cost of the rows read so far is below it.
  double lowest_cost() const { return lowest_cost_; }

  const Task& task;
  const double ceiling;

 private:
  void add(Index index, const Row& row, bool keeps_empty_words = false);

  Vector<Span> spans_;
  Vector<Word> words_;
  Vector<std::uint64_t> marks_;
  Vector<double> buffer_, zeros_;
  std::optional<PartReader> tree_;
  double lowest_cost_ = kInfinity;
};

// The crowded rows are those that some largest matching leaves out. Between them they can only take
// the scarce columns, and every largest matching gives each of those to one of them (Dulmage and
// Mendelsohn, 1958).
struct LargestMatching {
  Index size;
  Vector<Index> col_of_row;
  Vector<char> is_crowded;
  Vector<char> is_scarce;
};

// It may start from some of the graph's pairs.
LargestMatching largest_matching(Graph& graph, const Vector<Index>& col_of_row = {});

// The same, as two blocks.
struct Parts {
  Lines crowded;  // With the scarce columns.
  Lines roomy;
  double lowest_cost = 0;  // Or less. Known only if some rows are crowded.
};

Parts parts_of(Graph& graph);

}  // namespace warmlap
