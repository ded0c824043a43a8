// How a solve went. None of it bears on the answer.
#pragma once

#include <cstdint>
#include <limits>

#include "core/memory.hpp"

namespace warmlap {

// Why a seed was dropped, by the proto's numbers.
enum class Fallback { kNone, kInvalidSeed, kLowObjective, kLowDensity, kOverBudget };

struct Stats {
  Vector<const char*> steps;  // Of the plan, in the order that they ran.
  Fallback fallback = Fallback::kNone;
  double seed_density = std::numeric_limits<double>::quiet_NaN();
  double greedy_share = 0;
  std::int64_t entries_read = 0;
  std::int64_t bids = 0;
  std::int64_t augmentations = 0;
  std::int64_t search_steps = 0;
  double seed_seconds = 0;
  double scan_seconds = 0;
  double auction_seconds = 0;
  double augment_seconds = 0;
  std::int64_t work = 0;  // All that was polled, in entries.
  std::int64_t peak_bytes = 0;

  void add_counts(const Stats& part) {
    entries_read += part.entries_read, bids += part.bids;
    augmentations += part.augmentations, search_steps += part.search_steps;
  }
};

}  // namespace warmlap
