#pragma once

#include <cstddef>

#include "core/memory.hpp"

namespace warmlap {

// The lowest entry is on top. Unlike the standard library's, it chooses between two children with
// no branch, which a search could never predict.
template <class Entry>
class Heap {
 public:
  bool empty() const { return entries_.empty(); }
  void clear() { entries_.clear(); }
  const Entry& top() const { return entries_.front(); }

  void push(const Entry& entry) {
    entries_.push_back(entry);
    rise(entries_.size() - 1, entry);
  }

  Entry pop() {
    const Entry first = entries_.front(), last = entries_.back();
    const std::size_t size = entries_.size() - 1;
    std::size_t hole = 0;
    for (std::size_t child = 1; child < size; child = 2 * hole + 1) {
      child += entries_[child + 1] < entries_[child];
      if (child == size) break;
      entries_[hole] = entries_[child];
      hole = child;
    }
    rise(hole, last);
    entries_.pop_back();
    return first;
  }

 private:
  void rise(std::size_t hole, const Entry& entry) {
    for (; hole > 0 && entry < entries_[(hole - 1) / 2]; hole = (hole - 1) / 2)
      entries_[hole] = entries_[(hole - 1) / 2];
    entries_[hole] = entry;
  }

  Vector<Entry> entries_;
};

}  // namespace warmlap
