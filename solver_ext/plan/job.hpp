// One problem on its way down the plan: the caller's, or a part that a step has made of it.
#pragma once

#include <optional>
#include <vector>

#include "core/matching.hpp"
#include "exact/padding.hpp"
#include "prices/sample.hpp"
#include "sources/task.hpp"

namespace warmlap {

struct Job {
  Job(const Task& task, const Seed& seed, Method method) : task(task), seed(seed), method(method) {}

  // These two are made when they are first wanted.
  const Sample& sample();
  // Of a sample, or once there is a rounded answer, of its pairs.
  const Bands& bands();

  const Task task;
  const Seed& seed;
  const Method method;
  const FirstScan* first_scan = nullptr;  // Only for the caller's own costs.
  bool partial = false;
  double avoidable = kInfinity;  // Every row is known to have a pair of its own below this cost.
  int stand_ins_above = 0;       // How many the steps that led here have dealt with.

  double peeled_scale = kInfinity;  // Of the last peeling that led here.
  bool has_a_far_limit = false;     // As far as they could tell.

  // What the steps have found out.
  std::optional<Sample> known_sample;
  std::optional<Bands> known_bands;
  std::optional<Padding> padding;
  std::optional<Matching> rounded;  // What doubles reached, if it cannot be trusted.
  std::vector<double> row_minima;   // Beside it.
  bool is_rounded_in_full = false;  // Or did the solve break off?
  bool has_tried_split = false;
  bool has_tried_ceiling = false;
  bool has_tried_taming = false;

  Answer answer;
};

// Follows the plan. Throws InvalidCost and Infeasible.
Answer solve(Job& job);

}  // namespace warmlap
