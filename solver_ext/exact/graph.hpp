// The pairs that cost less than a ceiling, with their costs left out, and the most of them that
// can be made at once.
#pragma once

#include <cstdint>
#include <vector>

#include "sources/task.hpp"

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

  Graph(const Task& task, double ceiling)
      : task(task), ceiling(ceiling), spans_(task.source.rows) {}

  // Where a row's words are.
  Span span(Index row) {
    if (spans_[row].begin < 0) add(row, task.source.row(row, buffer_));
    return spans_[row];
  }
  const Word& word(std::int64_t position) const { return words_[position]; }

  void read_all();
  // Of the rows read so far.
  double lowest_cost() const { return lowest_cost_; }

  const Task& task;
  const double ceiling;

 private:
  void add(Index index, const Row& row);

  std::vector<Span> spans_;
  std::vector<Word> words_;
  std::vector<std::uint64_t> marks_;
  std::vector<double> buffer_;
  double lowest_cost_ = kInfinity;
};

// The crowded rows are those that some largest matching leaves out. Between them they can only take
// the scarce columns, and every largest matching gives each of those to one of them (Dulmage and
// Mendelsohn).
struct LargestMatching {
  Index size;
  std::vector<Index> col_of_row;
  std::vector<char> is_crowded;
  std::vector<char> is_scarce;
};

LargestMatching largest_matching(Graph& graph);

}  // namespace warmlap
