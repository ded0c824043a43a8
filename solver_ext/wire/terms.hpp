// The forms of costs in a frame, and the expressions that they make. Each reader gives false for
// what it does not take, valid or not.
#pragma once

#include <deque>

#include "core/expression.hpp"
#include "wire/array.hpp"

namespace warmlap::wire {

// Arrays for one frame after another, which keep their memory.
template <class T>
class Pool {
 public:
  Vector<T>& take() { return used_ < all_.size() ? all_[used_++] : (++used_, all_.emplace_back()); }
  void clear() { used_ = 0; }

 private:
  std::deque<Vector<T>> all_;
  std::size_t used_ = 0;
};

// The costs that it reads are its own, until it is cleared.
class Terms {
 public:
  void clear();

  // With `is_a_term`, it may have one axis, and no NaN.
  bool read_dense(std::string_view message, bool is_a_term, Costs& costs);
  bool read_sparse(std::string_view message, Costs& costs);
  bool read_points(std::string_view message, Costs& costs);
  bool read_boxes(std::string_view message, std::uint64_t metric, std::uint64_t format,
                  Costs& costs);

  bool read_node(std::string_view message);
  // Of a node that has been read. A term alone is its own form.
  bool costs_of(std::uint64_t root, bool may_be_a_term, Costs& costs);
  bool are_all_used() const;

  // From indices: a byte for each of `count` lines.
  bool read_marks(const Array& indices, Index count, const char*& marks);

 private:
  struct Read {
    Node node;
    Index terms = 1;
    bool is_computed = false;  // Whether any of its terms cannot broadcast.
    bool is_used = false;
  };

  bool read_operation(std::string_view message, Read& read) const;
  bool read_classes(std::string_view message, Node& node);
  bool read_indices(const Array& array, std::int64_t end, const Index*& indices);

  Vector<Read> nodes_;
  Pool<double> reals_;
  Pool<float> floats_;
  Pool<std::int64_t> integers_;
  Pool<Index> indices_;
  Pool<char> marks_;
};

}  // namespace warmlap::wire
