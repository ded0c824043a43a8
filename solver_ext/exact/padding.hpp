// Rows or columns of one constant, added at the end to make a matrix square. They like every
// partner the same, so the rest is solved without them, and they take what it leaves.
#pragma once

#include <memory>

#include "sources/task.hpp"

namespace warmlap {

// For a task with no limit.
class Padding {
 public:
  explicit Padding(const Task& task);

  explicit operator bool() const { return !costs_.empty(); }
  // Whether it is columns. The rest is then solved turned.
  bool is_turned() const { return is_turned_; }

  std::unique_ptr<RowSource> open_rest() const;
  // Makes an answer for the rest into one for the whole.
  void put_back(Answer& answer) const;

 private:
  void find_rows();
  void find_columns();

  const Task& task_;
  bool is_turned_ = false;
  std::vector<double> costs_;  // From the last one back.
};

}  // namespace warmlap
