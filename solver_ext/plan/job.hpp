// One problem on its way down the plan: the caller's, or one that a reduction has made of it.
#pragma once

#include "exact/attempt.hpp"
#include "presolve/padding.hpp"
#include "prices/landmarks/start.hpp"
#include "prices/sample.hpp"

namespace warmlap {

// What the steps that led to a problem know of it.
struct Lineage {
  double avoidable = kInfinity;  // Every row has a pair of its own below this cost.
  double peeled_scale = kInfinity;
  int big_ms = 0;
  bool has_a_far_limit = false;
  bool keeps_its_sides = false;  // Or a far limit would enter the duals of the spare lines.
  bool has_a_far_flow = false;   // Its seed is from a flow on the roads, with long paths.
  bool has_a_work_budget = false;
};

class Job {
 public:
  Job(const Problem& problem, const Context& context, const Lineage& lineage)
      : problem(problem), context(context), lineage(lineage) {}

  // Each is made when it is first wanted.
  const Task& task();
  const Sample& sample();
  const Bands& bands();  // Of the sample, or once there is an attempt, of its pairs.
  const LandmarkPrices& landmarks();

  // Returns its solution if that stands, and otherwise keeps it for the steps that follow.
  std::optional<Solution> take(Attempt made);

  Method method() const { return context.settings.method; }
  bool may_guess() const { return method() != Method::kNoGuesses && method() != Method::kRubbish; }
  Suspicion suspicion() const {
    return lineage.peeled_scale < kInfinity ? Suspicion::kAnySwampedCost : Suspicion::kOrdinary;
  }

  // For the problem that a reduction makes: from the top of the plan, or from the next step.
  Solver anew(const Lineage& known) const { return from(0, known); }
  Solver anew() const { return anew(lineage); }
  Solver onward(const Lineage& known) const { return from(next_step, known); }
  Solver onward() const { return onward(lineage); }

  const Problem& problem;
  const Context& context;
  const Lineage lineage;
  std::size_t next_step = 0;
  std::optional<Attempt> attempt;
  Padding padding;
  Vector<Lines> blocks;
  std::optional<double> allowed_pairs;
  std::optional<bool> is_crowded;
  bool has_spent_its_seed = false;

 private:
  Solver from(std::size_t step, const Lineage& known) const;

  std::optional<Opened> opened_;
  std::optional<Sample> sample_;
  std::optional<Bands> bands_;
  std::optional<LandmarkPrices> landmarks_;
};

// A row of a table. Tests and benchmarks may switch it off, unless it is needed for an answer.
template <class Result>
struct Step {
  enum Need { kOptional, kNeeded };

  const char* name;  // Null if it is not worth telling of. It is then needed.
  bool (*applies)(Job&);
  std::optional<Result> (*run)(Job&);
  Need need = kOptional;
  bool takes_minimums_and_amounts = false;

  bool is_due(Job& job) const {
    if (name && need == kOptional && !job.context.allows(name)) return false;
    if (!applies(job)) return false;
    if (name) job.context.stats.steps.push_back(name);
    return true;
  }
};

// Goes down the plan from the job's next step. Throws InvalidCost and HallViolator.
Solution follow_the_plan(Job& job);

}  // namespace warmlap
