// A frame is a Problem that is tiny, has no seed or capacities, and needs no preparing.
#pragma once

#include <string_view>

#include "plan/cascade.hpp"
#include "wire/terms.hpp"

namespace warmlap::wire {

// In entries. Such a problem is solved sooner than it could be handed to another thread.
inline constexpr Count kLargestFrame = 160 * 160;
// Whatever its entries, each row and column costs about as much time as this many.
inline constexpr Count kEntriesPerLine = 8;
inline constexpr std::size_t kMostStages = 16;

// It can be read into again and again, and keeps its memory.
class Frame {
 public:
  // In the order of the metrics' labels.
  enum Form { kDense = 1, kSparse, kPoints, kBoxes, kRoutes, kExpression, kCascade };

  // False for anything else, valid or not. Python then reads the message, and names any fault.
  bool read(std::string_view message);

  Form form = kDense;
  Vector<Stage> stages;  // One, unless it is a cascade.

 private:
  bool read_constrained(std::string_view message, std::optional<double>& cutoff, Costs& costs);
  bool read_cascade(std::string_view message);
  bool read_stage(std::string_view message);

  Terms terms_;
};

}  // namespace warmlap::wire
