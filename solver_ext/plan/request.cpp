#include "plan/request.hpp"

#include "sources/cutoff.hpp"

namespace warmlap {
namespace {

Task task_on(RowSource& source, const Request& request) {
  const Options& options = request.options;
  return {source,           options.cost_limit, options.forbid_nan,    options.threads,
          options.may_copy, request.interrupt,  request.solution.stats};
}

// A search on roads can stop at the limit as well.
double cutoff_of(const Request& request) {
  if (request.has_cutoff()) return request.options.cutoff;
  return request.routes() ? request.options.cost_limit : kInfinity;
}

bool is_stored(const Costs& costs) {
  return std::holds_alternative<DenseCosts>(costs.form) ||
         std::holds_alternative<SparseCosts>(costs.form);
}

}  // namespace

Opened::Opened(const Request& request, bool transposed, Cutoff cutoff)
    : request_(request),
      whole_(open_rows(request.costs, transposed, request.options.maximize ? -1 : 1,
                       cutoff_of(request), request.options.may_copy)),
      within_(cutoff == kApplied && request.has_cutoff() && is_stored(request.costs)
                  ? open_within(task_on(*whole_, request), request.options.cutoff)
                  : nullptr),
      transposed(transposed),
      task(task_on(within_ ? *within_ : *whole_, request)) {}

Seed Opened::seed() const {
  Seed seed = request_.options.seed;
  if (!seed.nodes.empty()) return {};
  if (transposed) seed.u.swap(seed.v), transpose(seed.pairs);
  return seed;
}

Capacities Opened::capacities() const {
  Capacities capacities = request_.options.capacities;
  if (transposed) capacities.rows.swap(capacities.cols);
  capacities.rows.resize(task.source.rows, 1);
  capacities.cols.resize(task.source.cols, 1);
  // One more than could ever be used is as good as a billion.
  for (Count& each : capacities.rows) each = std::min<Count>(each, task.source.cols + 1);
  for (Count& each : capacities.cols) each = std::min<Count>(each, task.source.rows + 1);
  return capacities;
}

}  // namespace warmlap
