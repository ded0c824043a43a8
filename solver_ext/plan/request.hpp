// A problem as the caller gave it, on its way to a solver for its kind.
#pragma once

#include <memory>

#include "core/costs.hpp"
#include "sources/sparse.hpp"
#include "sources/task.hpp"

namespace warmlap {

// The steps minimise. Seeds and duals here have the caller's sides, and the engine's sign.
struct Request {
  Costs costs;
  Options& options;
  Interrupt& interrupt;
  Solution& solution;

  std::optional<SparseCopy> gathered;  // What `costs` views, once a cutoff has made them sparse.
  bool has_a_far_flow = false;         // On the roads, which was no answer and is now the seed.

  bool has_cutoff() const { return options.cutoff < options.cost_limit; }
  bool has_capacities() const { return !options.capacities.rows.empty(); }
  const RouteCosts* routes() const { return std::get_if<RouteCosts>(&costs.form); }
};

// The request's costs as rows, with those beyond the cutoff forbidden.
class Opened {
 public:
  enum Cutoff { kApplied, kOnlyIfComputed };

  Opened(const Request& request, bool transposed, Cutoff cutoff = kApplied);

  Seed seed() const;
  Capacities capacities() const;

 private:
  const Request& request_;
  const std::unique_ptr<RowSource> whole_;
  const std::unique_ptr<RowSource> within_;

 public:
  const bool transposed;
  const Task task;
};

}  // namespace warmlap
