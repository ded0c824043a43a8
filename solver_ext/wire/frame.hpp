// A frame is a Problem that is tiny, has no seed, capacities or cutoff, and needs no preparing.
#pragma once

#include <string_view>
#include <vector>

#include "core/costs.hpp"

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

  Costs costs{};
  Options options;

 private:
  bool read_dense(const std::vector<std::string_view>& parts);
  bool read_sparse(const std::vector<std::string_view>& parts);
  bool read_sides(const std::vector<std::string_view>& parts, bool are_boxes);
  bool set_shape(std::uint64_t rows, std::uint64_t cols);

  std::vector<std::string_view> parts_;
  std::vector<double> reals_[2];
  std::vector<float> floats_;
  std::vector<std::int64_t> row_starts_;
  std::vector<std::int64_t> wide_cols_;
  std::vector<Index> cols_;
};

}  // namespace warmlap::wire
