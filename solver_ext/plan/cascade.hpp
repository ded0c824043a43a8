// Problems of one shape, each solved on the lines that the earlier ones have left unmatched.
#pragma once

#include "plan/solve.hpp"

namespace warmlap {

struct Stage {
  Problem problem;
  // A byte for each line, which is zero if the stage leaves it out. Null if it leaves none out.
  const char* rows = nullptr;
  const char* cols = nullptr;
};

// The outcomes name the whole problem's lines, and their loads count every stage so far. A line
// that takes no part has NaN for its dual. A stage that fails is the last.
Vector<Outcome> solve_in_stages(Vector<Stage> stages, const Settings& settings,
                                Interrupt& interrupt);

}  // namespace warmlap
