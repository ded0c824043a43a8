#include "core/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <future>
#include <mutex>
#include <system_error>

#include "core/memory.hpp"

namespace warmlap {

void parallel_for(int items, int threads, Interrupt& interrupt,
                  const std::function<void(int, int, Interrupt&)>& task) {
  std::atomic<int> next{0};
  std::atomic<bool> stopped{false}, is_asking{false};
  std::atomic<std::int64_t> work{0};
  std::exception_ptr failure;
  // A pause holds the caller's thread inside its question, and this holds the helpers meanwhile.
  std::mutex gate;
  const auto should_stop = [&](int worker) {
    if (worker == 0) {
      const std::lock_guard lock(gate);
      is_asking.store(true, std::memory_order_relaxed);
      interrupt.ask();
      is_asking.store(false, std::memory_order_relaxed);
    } else if (is_asking.load(std::memory_order_relaxed)) {
      const std::lock_guard lock(gate);
    }
    return stopped.load();
  };
  const auto guarded = [&](const auto& step) {
    try {
      step();
    } catch (...) {
      if (!stopped.exchange(true)) failure = std::current_exception();
    }
  };
  const auto drain = [&](int worker) {
    Interrupt own([&should_stop, worker] { return should_stop(worker); }, interrupt.progress());
    guarded([&] {
      for (int item; !stopped && (item = next++) < items;) task(item, worker, own);
    });
    work += own.work();
  };

  std::vector<std::future<void>> helpers;
  try {
    for (int worker = 1; worker < std::min(threads, items); ++worker) {
      helpers.push_back(std::async(std::launch::async, [&, worker, own = MemoryBudget::shared()] {
        const MemoryBudget::Scope scope(own);
        drain(worker);
      }));
    }
  } catch (const std::system_error&) {
    // The system has no more threads to give. Those that did start share the work.
  }
  drain(0);
  for (const auto& helper : helpers) {
    while (helper.wait_for(std::chrono::milliseconds(5)) == std::future_status::timeout) {
      if (!stopped) guarded([&] { should_stop(0); });
    }
  }
  if (failure) std::rethrow_exception(failure);
  interrupt.poll(work);
}

}  // namespace warmlap
