// Lines that are the same become one, with all their capacity. The other side must have capacities
// of at most one, so that no pair is wanted twice.
#pragma once

#include "presolve/solver.hpp"
#include "sources/task.hpp"

namespace warmlap {

// One side's lines, numbered by kind, in the order in which each kind first comes.
struct Duplicates {
  bool are_rows;
  Vector<Index> kind_of;
  Vector<Index> first_of_kind;
};

// Whether a sample shows that a point is the same as `fewest` others, on average.
bool has_many_duplicates(const Problem& problem, double fewest);
// The same, if the other side has some too.
bool has_duplicates_on_both_sides(const Problem& problem, double fewest);
Duplicates duplicate_points(const Problem& problem, Interrupt& interrupt);

// The same for a matrix. Returns nothing if it has too few.
std::optional<Duplicates> duplicate_lines(const Problem& problem, const Task& task, double fewest);

Solution solve_merged(const Problem& problem, const Context& context, const Duplicates& duplicates,
                      const Solver& solve);

}  // namespace warmlap
