// How much memory to set aside for a solve, before its costs are at hand. It is no bound: a solve
// that needs more than it was given throws OutOfMemory.
#pragma once

#include "core/problem.hpp"

namespace warmlap {

struct Outline {
  enum class Form { kDense, kSparse, kPoints, kRoutes };

  Form form;
  double rows;
  double cols;
  double size;  // The stored entries, the coordinates of a point, or the nodes and edges.
  bool has_limit;
  bool is_constrained;  // By capacities, a cutoff or a bottleneck.
  double k_best;
};

// In bytes.
struct MemoryNeed {
  double usual;
  double copies;  // It may be sooner done with this much more.
};

MemoryNeed memory_need(const Outline& outline);

// Far fewer bytes than a problem with capacities will take for the pairs that it must make.
double bytes_of_the_pairs(const Problem& problem);

}  // namespace warmlap
