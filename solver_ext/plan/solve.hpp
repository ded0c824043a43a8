// The engine's front door. docs/engine.md has the glossary, and plan.cpp the plan.
#pragma once

#include "core/context.hpp"
#include "core/problem.hpp"
#include "sources/maps/router.hpp"

namespace warmlap {

enum class Status { kOptimal, kInvalidCost, kInfeasible };

// Its numbers are those of the caller's own costs, with no sign applied.
struct Outcome {
  Status status = Status::kOptimal;
  Solution solution = {};
  Loads loads = {};
  double total = 0;
  HallViolator violator = {};  // If it is infeasible.
  Stats stats = {};
  std::optional<Paths> paths = {};
};

// Throws only Interrupted, EngineFault and std::bad_alloc. The pairs do not depend on the number of
// threads.
Outcome solve(Problem problem, const Settings& settings, Interrupt& interrupt);

}  // namespace warmlap
