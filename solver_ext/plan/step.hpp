// A plan is a list of named steps, taken in order. `Stats::steps` records those that ran.
#pragma once

#include <cstddef>

#include "core/stats.hpp"

namespace warmlap {

enum class Outcome { kSolved, kGoOn };

inline Outcome solved_if(bool is_solved) { return is_solved ? Outcome::kSolved : Outcome::kGoOn; }

template <class State>
struct Step {
  const char* name;  // Null for one that only leads to another list.
  bool (*applies)(State&);
  Outcome (*run)(State&);
};

template <class State>
bool always(State&) {
  return true;
}

// The last step must solve it.
template <class State, std::size_t count>
void follow(const Step<State> (&steps)[count], State& state, Stats& stats) {
  for (const Step<State>& step : steps) {
    if (!step.applies(state)) continue;
    if (step.name) stats.steps.push_back(step.name);
    if (step.run(state) == Outcome::kSolved) return;
  }
}

}  // namespace warmlap
