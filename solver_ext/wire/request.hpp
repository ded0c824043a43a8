// A client's matrices and boxes, as the costs of a Problem message.
#pragma once

#include "core/costs.hpp"
#include "core/expression.hpp"
#include "wire/protobuf.hpp"

namespace warmlap::wire {

// Contiguous, and in row order.
struct Table {
  std::size_t row_bytes() const { return cols * (is_float32 ? sizeof(float) : sizeof(double)); }

  const void* data;
  bool is_float32;
  std::size_t rows, cols;
};

// Under a cost limit, most of a frame's pairs can never be made. If so, only the others are sent.
// The limit is already negated under `maximize`.
void write_matrix(const Table& matrix, double cost_limit, bool maximize, Writer& out);

void write_boxes(const Table& a, const Table& b, Writer& out);

// The fields of a Node. An array has its own shape, and is not yet broadcast.
void write_node(const Node& node, Writer& out);
// The lines that are marked, as an Array of their indices.
void write_marked(int number, std::string_view marks, Writer& out);

}  // namespace warmlap::wire
