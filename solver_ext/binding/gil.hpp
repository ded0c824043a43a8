// Lets other Python threads run during a solve, and lets them stop it.
#pragma once

#include <pybind11/pybind11.h>

#include <atomic>
#include <chrono>
#include <exception>
#include <thread>

#include "core/interrupt.hpp"

namespace warmlap {

namespace py = pybind11;

inline constexpr std::chrono::milliseconds kBetweenSignalChecks{40};

struct CancelFlag {
  std::atomic<bool> is_set{false};
  mutable Progress progress;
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

// Runs work(interrupt). The flag stops it, or if there is none, a signal such as Ctrl-C.
template <class Work>
void without_gil(const CancelFlag* cancel, Work work) {
  using Clock = std::chrono::steady_clock;
  PyThreadState* state = PyEval_SaveThread();
  auto next_check = Clock::now() + kBetweenSignalChecks;
  std::exception_ptr failure;
  try {
    Interrupt interrupt(
        [&] {
          if (cancel) return cancel->is_set.load();
          if (Clock::now() < next_check) return false;
          take_gil(state);
          const bool raised = PyErr_CheckSignals() != 0;
          state = PyEval_SaveThread();
          next_check = Clock::now() + kBetweenSignalChecks;
          return raised;
        },
        cancel ? &cancel->progress : nullptr);
    work(interrupt);
  } catch (...) {
    failure = std::current_exception();
  }
  take_gil(state);
  if (PyErr_Occurred()) throw py::error_already_set();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace warmlap
