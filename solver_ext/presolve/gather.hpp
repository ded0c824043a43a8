// Costs that are stored in the place of a form: all of them, or the few that a cutoff leaves.
#pragma once

#include "exact/max_matching.hpp"
#include "presolve/solver.hpp"

namespace warmlap {

// From a few rows. Pairs beyond the limit do not count either. It stops once there are surely
// more than `enough`.
double estimate_pairs_within(const Problem& problem, const Context& context, bool transposed,
                             double enough = kInfinity);

// The same problem on sparse costs. Returns nothing if there turn out to be more than `most`.
std::optional<Problem> gather_pairs(const Problem& problem, const Context& context, double most);

// The same for a graph of full rows, which are not read again. It may have at most this share of
// their pairs.
bool has_few_pairs(Graph& graph, double share);
Problem gather_graph(const Problem& problem, Graph& graph);

// The same problem on a matrix.
Problem gather_matrix(const Problem& problem, const Context& context);

// change(begin, end) may alter each row once it is copied.
Costs copy_to_a_matrix(const Task& task,
                       const std::function<void(double* begin, double* end)>& change = {});

}  // namespace warmlap
