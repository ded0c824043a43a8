// Lets a caller stop a solve: a deadline, a vanished client, Ctrl-C. It also lets one watch.
#pragma once

#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>
#include <limits>
#include <utility>

namespace warmlap {

struct Interrupted : std::exception {
  const char* what() const noexcept override { return "the solve was cancelled"; }
};

// The work has passed the limit that was set for it.
struct OverBudget {};

// Another thread may look at it while the solve runs.
struct Progress {
  std::atomic<const char*> stage{"preparing"};
  std::atomic<std::int64_t> rows_done{0};
  std::atomic<std::int64_t> rows{0};  // A coarse copy has fewer than the problem.
  std::atomic<int> round{0};          // Of bidding.
};

// Belongs to one thread.
class Interrupt {
 public:
  Interrupt() = default;
  explicit Interrupt(std::function<bool()> should_stop, Progress* progress = nullptr)
      : should_stop_(std::move(should_stop)), progress_(progress) {}

  void report(const char* stage, std::int64_t rows_done, std::int64_t rows) {
    if (!progress_) return;
    progress_->stage.store(stage, std::memory_order_relaxed);
    progress_->rows_done.store(rows_done, std::memory_order_relaxed);
    progress_->rows.store(rows, std::memory_order_relaxed);
  }
  void report_a_round() {
    if (progress_) ++progress_->round;
  }

  // Accounts for work worth about `entries` matrix entries. Throws Interrupted and OverBudget.
  void poll(std::int64_t entries) {
    if ((since_asked_ += entries) >= kEntriesPerAsk) check();
  }

  void check() {
    work_ += std::exchange(since_asked_, 0);
    ask();
    if (work_ > work_limit) throw OverBudget{};
  }

  // Throws Interrupted.
  void ask() const {
    if (should_stop_ && should_stop_()) throw Interrupted{};
  }

  std::int64_t work() const { return work_ + since_asked_; }
  Progress* progress() const { return progress_; }

  double work_limit = std::numeric_limits<double>::infinity();

 private:
  // Often enough to keep a budget of a millisecond.
  static constexpr std::int64_t kEntriesPerAsk = 1 << 14;

  std::function<bool()> should_stop_;
  Progress* progress_ = nullptr;
  std::int64_t work_ = 0, since_asked_ = 0;
};

// Sets how much more work may be done, for as long as it lives. That work counts against no other.
class WorkBudget {
 public:
  WorkBudget(Interrupt& interrupt, double entries)
      : interrupt_(interrupt),
        outer_(std::exchange(interrupt.work_limit, interrupt.work() + entries) - interrupt.work()) {
  }
  WorkBudget(const WorkBudget&) = delete;
  ~WorkBudget() { interrupt_.work_limit = interrupt_.work() + outer_; }

 private:
  Interrupt& interrupt_;
  const double outer_;  // What was left of the last.
};

}  // namespace warmlap
