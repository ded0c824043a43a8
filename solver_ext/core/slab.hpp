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
    data_ = {static_cast<T*>(::operator new(bytes, std::align_val_t(alignment))),
             {alignment, bytes}};
#ifdef __linux__
    if (alignment == kHugePage) madvise(data_.get(), bytes, MADV_HUGEPAGE);
#endif
  }

  T* data() const { return data_.get(); }

 private:
  static constexpr std::size_t kHugePage = 2 << 20;

  struct Free {
    std::size_t alignment, bytes;
    void operator()(T* data) const {
      MemoryBudget::give_back(bytes);
      ::operator delete(data, std::align_val_t(alignment));
    }
  };

  std::unique_ptr<T, Free> data_;
};

}  // namespace warmlap
