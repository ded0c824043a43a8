// An Array message whose numbers are in `data`.
#pragma once

#include <algorithm>

#include "wire/protobuf.hpp"
#include "wire/schema.hpp"

namespace warmlap::wire {

// Copying more numbers would take longer than a frame may.
inline constexpr std::size_t kLargestArray = 1 << 17;

struct Array {
  // A message that appears twice is merged.
  void merge(std::string_view message) {
    is_given = true;
    for (Fields field(message); field.next();) {
      if (field.tag == sized(array::kShape)) {
        for (Fields sides(field.bytes); !sides.is_done(); ++axes)
          shape[axes % 2] = sides.take_varint();
      } else if (field.tag == whole(array::kDtype)) {
        dtype = field.number;
      } else if (field.tag == sized(array::kData)) {
        data = field.bytes;
      } else {
        is_plain = false;
      }
    }
  }

  template <class Stored, class T>
  bool copy_as(std::size_t wanted_axes, Vector<T>& out) const {
    if (!is_plain || axes != wanted_axes || std::max(shape[0], shape[1]) > kLargestArray)
      return false;
    const std::size_t size = shape[0] * shape[1];
    if (size > kLargestArray || data.size() != size * sizeof(Stored)) return false;
    out.resize(size);
    copy_numbers<Stored>(data, out.data());
    return true;
  }

  bool copy_reals(std::size_t wanted_axes, Vector<double>& out) const {
    return dtype == array::kFloat64 ? copy_as<double>(wanted_axes, out)
                                    : dtype == array::kFloat32 && copy_as<float>(wanted_axes, out);
  }

  bool copy_integers(Vector<std::int64_t>& out) const {
    return dtype == array::kInt64 ? copy_as<std::int64_t>(1, out)
                                  : dtype == array::kInt32 && copy_as<std::int32_t>(1, out);
  }

  std::uint64_t shape[2] = {1, 1};
  std::size_t axes = 0;
  std::uint64_t dtype = 0;
  std::string_view data;
  bool is_given = false, is_plain = true;
};

}  // namespace warmlap::wire
