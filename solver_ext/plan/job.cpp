#include "plan/job.hpp"

#include "prices/rubbish.hpp"

namespace warmlap {
namespace {

Vector<double> telling_costs(Job& job) {
  if (job.method() == Method::kNoGuesses) return {};
  if (job.method() == Method::kRubbish) return Rubbish(job.task()).costs();
  if (!job.attempt) return typical_costs(job.task(), job.sample());
  Vector<double> costs = job.attempt->row_minima;
  // Twice, since a big M that is needed only once is still one.
  for (const Pair& pair : job.attempt->solution.pairs) costs.insert(costs.end(), 2, pair.cost);
  return costs;
}

}  // namespace

const Task& Job::task() { return (opened_ ? *opened_ : opened_.emplace(problem, context)).task; }

const Sample& Job::sample() { return sample_ ? *sample_ : sample_.emplace(task()); }

const Bands& Job::bands() {
  if (!bands_)
    bands_.emplace(telling_costs(*this), std::min(problem.cost_limit, lineage.avoidable));
  return *bands_;
}

const LandmarkPrices& Job::landmarks() {
  return landmarks_ ? *landmarks_ : landmarks_.emplace(task(), sample());
}

std::optional<Solution> Job::take(Attempt made) {
  if (made.stands()) return std::move(made.solution);
  attempt = std::move(made), bands_.reset();
  return {};
}

Solver Job::from(std::size_t step, const Lineage& known) const {
  return [&context = context, step, known](const Problem& part) {
    Job job(part, context, known);
    job.next_step = step;
    return follow_the_plan(job);
  };
}

}  // namespace warmlap
