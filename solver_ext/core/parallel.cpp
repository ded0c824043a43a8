#include "core/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <future>
#include <system_error>
#include <vector>

namespace warmlap {

void parallel_for(int items, int threads, Interrupt& interrupt,
                  const std::function<void(int, int, Interrupt&)>& task) {
  std::atomic<int> next{0};
  std::atomic<bool> stopped{false};
  std::exception_ptr failure;
  const auto guarded = [&](const auto& work) {
    try {
      work();
    } catch (...) {
      if (!stopped.exchange(true)) failure = std::current_exception();
    }
  };
  const auto drain = [&](int worker, Interrupt& own) {
    guarded([&] {
      for (int item; !stopped && (item = next++) < items;) task(item, worker, own);
    });
  };

  std::vector<std::future<void>> helpers;
  try {
    for (int worker = 1; worker < std::min(threads, items); ++worker) {
      helpers.push_back(std::async(std::launch::async, [&, worker] {
        Interrupt own([&] { return stopped.load(); });
        drain(worker, own);
      }));
    }
  } catch (const std::system_error&) {
    // The system has no more threads to give. Those that did start share the work.
  }
  drain(0, interrupt);
  for (const auto& helper : helpers) {
    while (helper.wait_for(std::chrono::milliseconds(5)) == std::future_status::timeout) {
      if (!stopped) guarded([&] { interrupt.check(); });
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace warmlap
