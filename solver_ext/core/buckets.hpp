#pragma once

#include <numeric>

#include "core/types.hpp"

namespace warmlap {

// The numbers below `size`, by key, and ascending within each key.
class Buckets {
 public:
  struct Members {
    const Index *first, *last;
    const Index* begin() const { return first; }
    const Index* end() const { return last; }
    Index size() const { return Index(last - first); }
  };

  Buckets() = default;
  template <class KeyOf>
  Buckets(Index keys, Index size, KeyOf key_of) : starts_(keys + 1), members_(size) {
    for (Index k = 0; k < size; ++k) ++starts_[key_of(k)];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (Index k = size; k-- > 0;) members_[--starts_[key_of(k)]] = k;
  }

  Members operator[](Index key) const {
    return {members_.data() + starts_[key], members_.data() + starts_[key + 1]};
  }
  const Vector<Index>& in_order() const { return members_; }

 private:
  Vector<Index> starts_;
  Vector<Index> members_;
};

}  // namespace warmlap
