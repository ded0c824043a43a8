// The engine counts its own memory. Every container draws on the budget of its thread's solve.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <limits>
#include <memory>
#include <new>
#include <utility>
#include <vector>

namespace warmlap {

// In bytes.
struct MemoryLimits {
  double most = std::numeric_limits<double>::infinity();
  // A copy that only saves time is made if the solve then holds no more than this.
  double with_copies = std::numeric_limits<double>::infinity();
};

struct OutOfMemory : std::bad_alloc {
  const char* what() const noexcept override { return "the solve outgrew its memory budget"; }
};

class MemoryBudget {
 public:
  // Makes a budget that of this thread, for as long as it lives.
  class Scope {
   public:
    explicit Scope(MemoryBudget* budget) : outer_(std::exchange(current_, budget)) {}
    Scope(const Scope&) = delete;
    ~Scope() { current_ = outer_; }

   private:
    MemoryBudget* const outer_;
  };

  explicit MemoryBudget(MemoryLimits limits) : limits_(limits) {}

  // This thread's, for others to draw on as well. It may be null.
  static MemoryBudget* shared() {
    if (current_ && !current_->is_shared_) current_->is_shared_ = true;
    return current_;
  }

  // Throws OutOfMemory.
  static void take(std::size_t bytes) {
    MemoryBudget* const own = current_;
    if (!own) return;
    const std::int64_t used = own->add(bytes);
    if (used > own->limits_.most) {
      own->add(-std::int64_t(bytes));
      throw OutOfMemory{};
    }
    if (used > own->peak_.load(std::memory_order_relaxed))
      own->peak_.store(used, std::memory_order_relaxed);
  }

  static void give_back(std::size_t bytes) {
    if (MemoryBudget* const own = current_) own->add(-std::int64_t(bytes));
  }

  static double room_to_copy() {
    const MemoryBudget* const own = current_;
    return own ? std::max(kSmallCopy, own->limits_.with_copies - own->used_)
               : std::numeric_limits<double>::infinity();
  }
  static bool has_room_to_copy(double bytes) { return bytes <= room_to_copy(); }

  std::int64_t peak() const { return peak_; }

  // Any budget must leave room for a few copies of this size.
  static constexpr double kSmallCopy = 1 << 19;

 private:
  // An atomic addition for each allocation would be a tenth of a small frame's time.
  std::int64_t add(std::int64_t bytes) {
    if (is_shared_) return used_ += bytes;
    const std::int64_t used = used_.load(std::memory_order_relaxed) + bytes;
    used_.store(used, std::memory_order_relaxed);
    return used;
  }

  static inline thread_local MemoryBudget* current_ = nullptr;
  const MemoryLimits limits_;
  bool is_shared_ = false;
  std::atomic<std::int64_t> used_{0}, peak_{0};
};

template <class T>
struct Counted {
  using value_type = T;
  using is_always_equal = std::true_type;

  Counted() = default;
  template <class Other>
  Counted(const Counted<Other>&) {}

  T* allocate(std::size_t count) {
    MemoryBudget::take(count * sizeof(T));
    return std::allocator<T>().allocate(count);
  }
  void deallocate(T* data, std::size_t count) {
    MemoryBudget::give_back(count * sizeof(T));
    std::allocator<T>().deallocate(data, count);
  }
  bool operator==(const Counted&) const { return true; }
  bool operator!=(const Counted&) const { return false; }
};

template <class T>
using Vector = std::vector<T, Counted<T>>;

}  // namespace warmlap
