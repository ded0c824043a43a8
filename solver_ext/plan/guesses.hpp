// Where a solve starts. A guess may be wrong in any way, and then costs only time.
#pragma once

#include "plan/job.hpp"

namespace warmlap {

struct Start {
  Guess guess;
  bool is_the_seed = false;
  double accuracy = 0;                    // To which a device has refined it.
  std::optional<double> coarse_gap = {};  // That of the copy, if it is from a coarse one.
};

// From the first step of the table that has a guess.
Start first_guess(Job& job);

// A seed could save little there, and would most often break the ties that make it easy.
bool looks_easy_without_its_seed(Job& job);

// Whether the columns are far fewer than the rows.
bool has_many_rows(const Task& task);
// Whether one-to-one rows have somewhere to give way to.
bool has_room(const Task& task);

// An auction on a smaller copy of the costs pays only from some size.
bool is_worth_a_copy(const Task& task, Method method);
bool suits_coarse_copies(const Task& task, Method method);
Start start_from_coarse_copies(const Task& task, Method method);

// With capacities.
Guess refine_by_auction(const Task& task, const Capacities& capacities, Guess guess);

}  // namespace warmlap
