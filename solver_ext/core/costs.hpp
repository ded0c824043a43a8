// The forms that costs come in. Each is a view of memory that the caller keeps alive.
#pragma once

#include <cstddef>
#include <cstdint>
#include <variant>

#include "core/problem.hpp"

namespace warmlap {

struct DenseCosts {
  const void* data;
  bool is_float32;
  std::ptrdiff_t row_stride;  // In entries, not bytes.
  std::ptrdiff_t col_stride;
};

// Compressed rows, with no column twice in a row.
struct SparseCosts {
  const std::int64_t* row_starts;
  const Index* cols;
  const double* values;
};

enum class Metric {
  kEuclidean,
  kSquaredEuclidean,
  kCityblock,
  kCosine,     // Between unit vectors.
  kHaversine,  // Metres on the Earth, between unit vectors.
  kBoxes,      // 1 - IoU, between (x1, y1, x2, y2).
};

// One point for each row and one for each column, `dimensions` coordinates apiece.
struct MetricCosts {
  const double* row_points;
  const double* col_points;
  Index dimensions;
  Metric metric;
};

class Roads;

// One node for each row and one for each column.
struct RouteCosts {
  const Roads* roads;
  const Index* row_nodes;
  const Index* col_nodes;
};

struct Costs {
  Index rows;
  Index cols;
  std::variant<DenseCosts, SparseCosts, MetricCosts, RouteCosts> form;
};

}  // namespace warmlap
