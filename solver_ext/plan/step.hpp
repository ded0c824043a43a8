// A plan is a list of named steps, taken in order. `Stats::steps` records those that ran.
#pragma once

#include <cstddef>

namespace warmlap {

enum class Outcome {
  kSolved,
  kGoOn,    // To the next step.
  kGiveUp,  // On the rest of this list.
};

template <class State>
struct Step {
  const char* name;
  bool (*applies)(State&);
  Outcome (*run)(State&);
};

template <class State>
bool always(State&) {
  return true;
}

// Returns whether a step solved it.
template <class State, std::size_t count>
bool follow(const Step<State> (&steps)[count], State& state) {
  for (const Step<State>& step : steps) {
    if (!step.applies(state)) continue;
    state.task.stats.steps.push_back(step.name);
    const Outcome outcome = step.run(state);
    if (outcome != Outcome::kGoOn) return outcome == Outcome::kSolved;
  }
  return false;
}

}  // namespace warmlap
