// Lets a caller stop a solve: a deadline, a vanished client, Ctrl-C.
#pragma once

#include <cstdint>
#include <exception>
#include <functional>
#include <utility>

namespace warmlap {

struct Interrupted : std::exception {
  const char* what() const noexcept override { return "the solve was cancelled"; }
};

// Belongs to one thread.
class Interrupt {
 public:
  Interrupt() = default;
  explicit Interrupt(std::function<bool()> should_stop) : should_stop_(std::move(should_stop)) {}

  // Accounts for work worth about `entries` matrix entries. Throws Interrupted.
  void poll(std::int64_t entries) {
    if ((since_asked_ += entries) >= kEntriesPerAsk) check();
  }

  void check() {
    since_asked_ = 0;
    if (should_stop_ && should_stop_()) throw Interrupted{};
  }

 private:
  static constexpr std::int64_t kEntriesPerAsk = 1 << 18;

  std::function<bool()> should_stop_;
  std::int64_t since_asked_ = 0;
};

}  // namespace warmlap
