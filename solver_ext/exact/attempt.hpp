// What a solve in doubles has come to, and whether that can be trusted.
#pragma once

#include "core/matching.hpp"
#include "exact/rounding.hpp"
#include "lists/guess.hpp"

namespace warmlap {

struct Attempt {
  enum class Trust {
    kStands,
    kRounded,   // Rounding may have decided.
    kBrokeOff,  // A number overflowed, or some row could not be matched.
  };

  Trust trust = Trust::kBrokeOff;
  Solution solution = {};  // Unless it stands, it is good only as a guess.
  Vector<double> row_minima = {};
  double dummy_cost = kInfinity;

  bool stands() const { return trust == Trust::kStands; }
  Guess as_a_guess() const { return {solution.v, {}, dummy_cost}; }
};

Solution solution_of(const Matching& matching, double limit);

// For a matching that is optimal but for rounding.
Attempt judge(const Task& task, Matching& matching, Vector<double> row_minima, Suspicion suspicion);

// method(matching) fills in one-to-one pairs, and returns each row's lowest cost. Unless the answer
// may be `partial`, this throws HallViolator.
template <class Method>
Attempt attempt_one_to_one(const Task& task, bool partial, Suspicion suspicion, Method method) {
  Matching matching(task.source.rows, task.source.cols);
  try {
    return judge(task, matching, method(matching), suspicion);
  } catch (const Overflow&) {
  } catch (const HallViolator& blocked) {
    if (!partial && is_blocked(task, blocked)) throw;
  }
  return {Attempt::Trust::kBrokeOff, solution_of(matching, task.limit)};
}

}  // namespace warmlap
