#pragma once

#include <cstddef>
#include <memory>
#include <new>

#ifdef __linux__
#include <sys/mman.h>
#endif

#include "core/memory.hpp"

namespace warmlap {

// Uninitialised memory. A large slab asks for huge pages, which saves most of its page faults and
// TLB misses.
template <class T>
class Slab {
 public:
  Slab() = default;
  explicit Slab(std::size_t size) {
    std::size_t bytes = size * sizeof(T);
    const std::size_t alignment = bytes >= kHugePage / 2 ? kHugePage : 64;
    bytes = (bytes + alignment - 1) / alignment * alignment;
    MemoryBudget::take(bytes);
    // An aligned block that glibc has freed is too small for it to align again, so its heap grows.
    std::size_t room = bytes + alignment;
    void *const block = ::operator new(room), *aligned = block;
    data_ = {static_cast<T*>(std::align(alignment, bytes, aligned, room)), {block, bytes}};
#ifdef __linux__
    if (alignment == kHugePage) madvise(data_.get(), bytes, MADV_HUGEPAGE);
#endif
  }

  T* data() const { return data_.get(); }

 private:
  static constexpr std::size_t kHugePage = 2 << 20;

  struct Free {
    void* block;
    std::size_t bytes;
    void operator()(T*) const {
      MemoryBudget::give_back(bytes);
      ::operator delete(block);
    }
  };

  std::unique_ptr<T, Free> data_;
};

}  // namespace warmlap
