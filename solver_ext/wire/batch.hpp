// A request's problems and their outcomes. Its frames go from bytes to bytes with no Python.
#pragma once

#include <string_view>

#include "core/interrupt.hpp"
#include "wire/frame.hpp"
#include "wire/protobuf.hpp"

namespace warmlap::wire {

// For the metrics and the log. The form is as in Frame, and the last five are seconds.
struct Timing {
  double form, rows, cols, whole = 0, seed = 0, scan = 0, auction = 0, augment = 0;
};

class Batch {
 public:
  // The request must outlive it. It reads no further than one problem beyond `most_problems`.
  Batch(std::string_view request, std::size_t most_problems);

  // Goes on from where it stopped, and leaves the problems that are no frames or have no result.
  // Returns false if it stops because the answers have reached `most_bytes`.
  bool solve_frames(Interrupt& interrupt, std::size_t most_bytes);

  // Empty for the problems that were left.
  Vector<std::string_view> outcomes() const;
  std::size_t answered_bytes() const { return answers_.text.size(); }

  Vector<std::string_view> problems;
  Vector<Timing> timings;

 private:
  Vector<std::size_t> ends_;  // Of each outcome so far.
  Writer answers_;
};

}  // namespace warmlap::wire
