// Lets a caller stop a solve: a deadline, a vanished client, Ctrl-C. It also lets one watch.
#pragma once

#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>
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
    if (is_over_budget_ && is_over_budget_()) throw OverBudget{};
  }

  // Throws Interrupted.
  void ask() const {
    if (should_stop_ && should_stop_()) throw Interrupted{};
  }

  std::int64_t work() const { return work_ + since_asked_; }
  Progress* progress() const { return progress_; }

 private:
  friend class WorkBudget;

  // Often enough to keep a budget of a millisecond.
  static constexpr std::int64_t kEntriesPerAsk = 1 << 14;

  std::function<bool()> should_stop_, is_over_budget_;
  Progress* progress_ = nullptr;
  std::int64_t work_ = 0, since_asked_ = 0;
};

// While it lives, a poll throws OverBudget once `is_spent`. It ends any budget before it.
class WorkBudget {
 public:
  WorkBudget(Interrupt& interrupt, std::function<bool()> is_spent) : interrupt_(interrupt) {
    interrupt.is_over_budget_ = std::move(is_spent);
  }
  WorkBudget(const WorkBudget&) = delete;
  ~WorkBudget() { interrupt_.is_over_budget_ = nullptr; }

 private:
  Interrupt& interrupt_;
};

}  // namespace warmlap
