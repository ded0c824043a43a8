// A frame is a Problem that is tiny, has no seed, capacities or cutoff, and needs no preparing.
#pragma once

#include <string_view>

#include "core/problem.hpp"

namespace warmlap::wire {

// In entries. Such a problem is solved sooner than it could be handed to another thread.
inline constexpr Count kLargestFrame = 160 * 160;
// Whatever its entries, each row and column costs about as much time as this many.
inline constexpr Count kEntriesPerLine = 8;

// It can be read into again and again, and keeps its memory.
class Frame {
 public:
  // False for anything else, valid or not. Python then reads the message, and names any fault.
  bool read(std::string_view message);

  Problem problem{};
  int form = 0;  // The number of the costs' field.

 private:
  bool read_dense(const Vector<std::string_view>& parts);
  bool read_sparse(const Vector<std::string_view>& parts);
  bool read_sides(const Vector<std::string_view>& parts, bool are_boxes);
  bool set_shape(std::uint64_t rows, std::uint64_t cols);

  Vector<std::string_view> parts_;
  Vector<double> reals_[2];
  Vector<float> floats_;
  Vector<std::int64_t> row_starts_;
  Vector<std::int64_t> wide_cols_;
  Vector<Index> cols_;
};

}  // namespace warmlap::wire
