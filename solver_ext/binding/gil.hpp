// Lets other Python threads run during a solve, and lets them stop it.
#pragma once

#include <pybind11/pybind11.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <optional>
#include <thread>

#include "core/interrupt.hpp"

namespace warmlap {

namespace py = pybind11;
using Clock = std::chrono::steady_clock;

inline constexpr std::chrono::milliseconds kBetweenSignalChecks{40};

// Stops a solve when it is set, or when its seconds are over. It can also make it pause.
class CancelFlag {
 public:
  explicit CancelFlag(std::optional<double> seconds) {
    if (seconds) end_ = Clock::now() + std::chrono::duration<double>(*seconds);
  }

  void set() { change(is_set_, true); }
  void pause() { change(is_paused_, true); }
  void resume() { change(is_paused_, false); }

  // It waits while paused, so the caller must not hold the GIL then.
  bool should_stop() const {
    if (is_paused_) {
      std::unique_lock lock(mutex_);
      changed_.wait(lock, [&] { return is_set_ || !is_paused_; });
    }
    return is_set_ || (end_ && Clock::now() > *end_);
  }

  mutable Progress progress;

 private:
  void change(std::atomic<bool>& flag, bool value) {
    const std::lock_guard lock(mutex_);
    flag = value;
    changed_.notify_all();
  }

  std::atomic<bool> is_set_{false}, is_paused_{false};
  std::optional<std::chrono::time_point<Clock, std::chrono::duration<double>>> end_;
  mutable std::mutex mutex_;
  mutable std::condition_variable changed_;
};

inline void take_gil(PyThreadState* state) {
  // At exit, Python ends a daemon thread by unwinding it from here, which C++ cannot survive.
  struct Parking {
    bool is_unwinding = true;
    ~Parking() {
      while (is_unwinding) std::this_thread::sleep_for(std::chrono::hours(1));
    }
  } parking;
  PyEval_RestoreThread(state);
  parking.is_unwinding = false;
}

enum class Release { kAtOnce, kWhenFirstAsked };

// Runs work(interrupt). The flag stops it, or if there is none, a signal such as Ctrl-C.
template <class Work>
void without_gil(const CancelFlag* cancel, Work work, Release release = Release::kAtOnce) {
  struct {
    const CancelFlag* cancel;
    PyThreadState* state = nullptr;
    Clock::time_point next_check = {};

    void let_go() { state = PyEval_SaveThread(), next_check = Clock::now() + kBetweenSignalChecks; }
    bool should_stop() {
      if (!state) let_go();
      if (cancel) return cancel->should_stop();
      if (Clock::now() < next_check) return false;
      take_gil(state);
      const bool has_raised = PyErr_CheckSignals() != 0;
      let_go();
      return has_raised;
    }
  } gil{cancel};
  if (release == Release::kAtOnce) gil.let_go();
  std::exception_ptr failure;
  try {
    Interrupt interrupt([&gil] { return gil.should_stop(); }, cancel ? &cancel->progress : nullptr);
    work(interrupt);
  } catch (...) {
    failure = std::current_exception();
  }
  if (gil.state) take_gil(gil.state);
  if (PyErr_Occurred()) throw py::error_already_set();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace warmlap
