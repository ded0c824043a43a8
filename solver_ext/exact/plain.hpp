// Plain Jonker-Volgenant, for problems whose rows are a few vectors long and sit in the cache.
#pragma once

#include <cstddef>

#include "core/matching.hpp"
#include "sources/task.hpp"

namespace warmlap {

// Room for `size` doubles, aligned for any vector. A tracker's frames then allocate nothing.
class Workspace {
 public:
  explicit Workspace(std::size_t size);
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;
  ~Workspace();

  double* data() { return reinterpret_cast<double*>(blocks_.data()); }

 private:
  struct alignas(64) Block {
    double values[kPadding];
  };

  const std::size_t bytes_;
  std::vector<Block> blocks_;
  std::vector<Block>* home_;
};

// The rows as the kernels want them. Making these checks the costs, and fills `matching` greedily
// at prices of zero.
struct PlainRows {
  PlainRows(const Task& task, Matching& matching);

  const Index in_place;  // The first rows are not copied.
  Workspace workspace;
  Vector<const double*> rows;
  PlainProblem problem;
  Vector<double> minima;
};

// Starts from `price`, with the top at zero, or if that is empty from the greedy pairs. Throws
// HallViolator and Overflow.
void solve_plain(const Task& task, PlainRows& rows, Vector<double> price, Matching& matching);

}  // namespace warmlap
