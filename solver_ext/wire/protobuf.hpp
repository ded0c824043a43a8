// As much of protobuf's encoding as frames and results need. It assumes a little-endian machine.
#pragma once

#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>

#include "core/memory.hpp"

namespace warmlap::wire {

struct Malformed : std::invalid_argument {
  Malformed() : std::invalid_argument("the message is malformed") {}
};

// A tag is a field's number and its encoding.
using Tag = std::uint64_t;
constexpr Tag whole(int number) { return Tag(number) << 3; }
constexpr Tag real(int number) { return whole(number) | 1; }
constexpr Tag sized(int number) { return whole(number) | 2; }

// A cursor over a message's fields. Throws Malformed.
class Fields {
 public:
  explicit Fields(std::string_view message) : rest_(message) {}

  bool next() {
    if (rest_.empty()) return false;
    tag = take_varint();
    const int encoding = tag & 7;
    if (tag < whole(1) || encoding == 3 || encoding == 4 || encoding > 5) throw Malformed();
    if (encoding == 0) {
      number = take_varint();
    } else {
      bytes = take(encoding == 1 ? 8 : encoding == 5 ? 4 : take_varint());
    }
    return true;
  }

  double as_real() const {
    double value;
    std::memcpy(&value, bytes.data(), sizeof value);
    return value;
  }

  // These two also read a packed list.
  bool is_done() const { return rest_.empty(); }
  std::uint64_t take_varint() {
    std::uint64_t value = 0;
    for (int shift = 0; shift < 64; shift += 7) {
      const std::uint8_t byte = take(1)[0];
      value |= std::uint64_t{byte & 0x7Fu} << shift;
      if (byte < 0x80) return value;
    }
    throw Malformed();
  }

  Tag tag = 0;
  std::uint64_t number = 0;
  std::string_view bytes;

 private:
  std::string_view take(std::uint64_t size) {
    if (size > rest_.size()) throw Malformed();
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  std::string_view rest_;
};

// A message keeps no alignment, so numbers are copied out of it.
template <class Stored, class Out>
void copy_numbers(std::string_view bytes, Out* out) {
  for (std::size_t k = 0; k < bytes.size() / sizeof(Stored); ++k) {
    Stored value;
    std::memcpy(&value, bytes.data() + k * sizeof value, sizeof value);
    out[k] = value;
  }
}

template <class T>
std::string_view bytes_of(const T* values, std::size_t count) {
  return {reinterpret_cast<const char*>(values), count * sizeof(T)};
}

template <class T>
std::string_view bytes_of(const Vector<T>& values) {
  return bytes_of(values.data(), values.size());
}

// Appends fields. Those with their default value are left out.
class Writer {
 public:
  void varint(std::uint64_t value) {
    for (; value >= 0x80; value >>= 7) text += char(value | 0x80);
    text += char(value);
  }
  void put_whole(int number, std::uint64_t value) {
    if (value) varint(whole(number)), varint(value);
  }
  void put_real(int number, double value) {
    if (value != 0) varint(real(number)), text += bytes_of(&value, 1);
  }
  void put_bytes(int number, std::string_view bytes) {
    if (!bytes.empty()) varint(sized(number)), varint(bytes.size()), text += bytes;
  }

  // The length is filled in afterwards, so it is padded to its longest form, as protobuf allows.
  template <class Fill>
  void put_message(int number, Fill fill) {
    constexpr int kLongest = 5;
    varint(sized(number));
    const std::size_t start = text.size();
    text.append(kLongest, 0);
    fill();
    std::size_t size = text.size() - start - kLongest;
    for (int k = 0; k < kLongest; ++k, size >>= 7) {
      text[start + k] = char((size & 0x7F) | (k + 1 < kLongest ? 0x80 : 0));
    }
  }

  std::string text;
};

}  // namespace warmlap::wire
