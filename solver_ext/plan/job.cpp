#include "plan/job.hpp"

#include <algorithm>

#include "prices/rubbish.hpp"

namespace warmlap {
namespace {

std::vector<double> telling_costs(Job& job) {
  if (job.method == Method::kNoGuesses) return {};
  if (job.method == Method::kRubbish) return Rubbish(job.task).costs();
  if (!job.rounded) return typical_costs(job.task, job.sample());
  std::vector<double> costs = job.row_minima;
  for (Index row = 0; row < job.rounded->rows(); ++row) {
    // Twice, since a stand-in that is needed only once is still one.
    if (job.rounded->col_of_row[row] >= 0)
      costs.insert(costs.end(), 2, job.rounded->pair_cost[row]);
  }
  return costs;
}

}  // namespace

const Sample& Job::sample() { return known_sample ? *known_sample : known_sample.emplace(task); }

const Bands& Job::bands() {
  if (!known_bands) known_bands.emplace(telling_costs(*this), std::min(task.limit, avoidable));
  return *known_bands;
}

}  // namespace warmlap
