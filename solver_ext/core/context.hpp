// How a solve is run, as against what it solves.
#pragma once

#include <string>

#include "core/interrupt.hpp"
#include "core/stats.hpp"

namespace warmlap {

// Only tests and benchmarks choose any but the first.
enum class Method {
  kAuto,
  kPlain,      // Plain JV at any size.
  kLists,      // Never plain JV, and the steps for large problems at any size.
  kNoGuesses,  // As kLists, with every guess left out.
  kRubbish,    // As kLists, with rubbish in the place of every guess.
};

struct Settings {
  int threads = 1;
  MemoryLimits memory = {};
  Method method = Method::kAuto;
  std::string skipped_steps = {};  // For tests and benchmarks: names, each between two spaces.
};

struct Context {
  const Settings& settings;
  Interrupt& interrupt;
  Stats& stats;

  bool allows(const char* step) const {
    const std::string& skipped = settings.skipped_steps;
    return skipped.empty() || skipped.find(' ' + std::string(step) + ' ') == std::string::npos;
  }

  // For a step that applies. Unless it is switched off, this records it.
  bool takes(const char* step) const {
    if (!allows(step)) return false;
    stats.steps.push_back(step);
    return true;
  }
};

}  // namespace warmlap
