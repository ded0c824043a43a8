// The forms that costs come in. Each is a view of memory that the caller or presolve keeps alive.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <variant>

#include "core/types.hpp"

namespace warmlap {

struct DenseCosts {
  const void* data;
  bool is_float32;
  std::ptrdiff_t row_stride;  // In entries, not bytes.
  std::ptrdiff_t col_stride;
  // Both or neither: the lines of the data that are meant, if not all.
  const Index* rows = nullptr;
  const Index* cols = nullptr;

  bool runs_down_the_columns() const { return std::abs(row_stride) < std::abs(col_stride); }

  DenseCosts transposed() const { return {data, is_float32, col_stride, row_stride, cols, rows}; }

  double at(Index row, Index col) const {
    const std::ptrdiff_t offset =
        (rows ? rows[row] : row) * row_stride + (cols ? cols[col] : col) * col_stride;
    return is_float32 ? static_cast<const float*>(data)[offset]
                      : static_cast<const double*>(data)[offset];
  }
};

// Compressed rows, with no column twice in a row.
struct SparseCosts {
  const std::int64_t* row_starts;
  const Index* cols;
  const double* values;
};

inline constexpr double kEarthRadiusMetres = 6371008.8;

enum class Metric {
  kEuclidean,
  kSquaredEuclidean,
  kCityblock,
  kCosine,     // Between unit vectors.
  kHaversine,  // Metres on the Earth, between unit vectors.
  kChebyshev,
  kDot,     // The one that is no distance.
  kBoxes,   // 1 - IoU, between (x1, y1, x2, y2).
  kGiou,    // That, plus the share of their hull that neither covers.
  kDiou,    // Or plus the squared distance of their centres, over the hull's squared diagonal.
  kTurned,  // 1 - IoU, between boxes that are turned about the upright, as in namespace turned.
};

// A turned box begins with the corners of one around it that is not turned. A flat one is 1 high.
namespace turned {
enum { kX = 4, kY, kHalfLength, kHalfWidth, kCosine, kSine, kZ, kHalfHeight, kCoordinates };
}

inline constexpr bool is_between_boxes(Metric metric) { return metric >= Metric::kBoxes; }

// Whether boxes that share nothing all cost just 1.
inline constexpr bool is_an_iou(Metric metric) {
  return metric == Metric::kBoxes || metric == Metric::kTurned;
}

inline constexpr bool is_a_norm(Metric metric) {
  return metric == Metric::kEuclidean || metric == Metric::kCityblock ||
         metric == Metric::kChebyshev;
}

// Points of more dimensions than this are vectors.
inline constexpr Index kMostTreeDimensions = 12;
// From this many on, a distance's squares are added up in several partial sums. Below, they are
// added in order. The dimensions alone decide that, so that a pair has one cost.
inline constexpr Index kFewestWithPartialSums = 32;

// One point after another. Only vectors may be float32, or have a scale each to be multiplied by.
struct Coordinates {
  const void* data;
  bool is_float32 = false;
  const double* scales = nullptr;

  const double* doubles() const { return static_cast<const double*>(data); }
};

// One point for each row and one for each column, `dimensions` coordinates apiece.
struct MetricCosts {
  Coordinates row_points;
  Coordinates col_points;
  Index dimensions;
  Metric metric;
  bool is_arranged = false;  // Whether both sides are in the order of sources/points/arrange.hpp.

  bool are_vectors() const {
    return dimensions > kMostTreeDimensions && metric != Metric::kCityblock &&
           metric != Metric::kChebyshev;
  }
  bool fit_a_tree() const { return dimensions <= kMostTreeDimensions && metric != Metric::kDot; }
  bool has_partial_sums() const { return are_vectors() && dimensions >= kFewestWithPartialSums; }
};

class Roads;

// One node for each row and one for each column.
struct RouteCosts {
  const Roads* roads;
  const Index* row_nodes;
  const Index* col_nodes;
  bool is_backward = false;  // Whether the paths lead from the columns to the rows.
};

// A point on the street between two nodes, or a node as both ends. Ends below zero are no street:
// such a place is only at another that has the same `along`. Python writes these as rows of
// doubles.
struct Place {
  double ends[2];      // The lower first.
  double along;        // The share of the way from the first.
  double from_end[2];  // Infinite where no edge leads that way, like the next.
  double to_end[2];

  Index end(int side) const { return Index(ends[side]); }
  bool is_on_a_road() const { return ends[0] >= 0; }
  bool is_a_node() const { return ends[0] == ends[1] && is_on_a_road(); }
  double link(int side, bool is_a_target) const { return (is_a_target ? from_end : to_end)[side]; }
};

class Map;

// Routes as the caller gives them. They become one of the other forms before the plan begins.
struct MapCosts {
  const Map* map;
  const Place* rows;
  const Place* cols;

  const Place* side(bool is_of_targets) const { return is_of_targets ? cols : rows; }
};

struct Expression;

struct Costs {
  Index rows;
  Index cols;
  std::variant<DenseCosts, SparseCosts, MetricCosts, RouteCosts, MapCosts, const Expression*> form;
  std::shared_ptr<const void> owner = {};  // Of whatever presolve has made for them.

  // Each is null for the other forms.
  const DenseCosts* dense() const { return std::get_if<DenseCosts>(&form); }
  const SparseCosts* sparse() const { return std::get_if<SparseCosts>(&form); }
  const MetricCosts* points() const { return std::get_if<MetricCosts>(&form); }
  const RouteCosts* routes() const { return std::get_if<RouteCosts>(&form); }
  const MapCosts* map() const { return std::get_if<MapCosts>(&form); }
  const Expression* expression() const {
    return std::holds_alternative<const Expression*>(form) ? std::get<const Expression*>(form)
                                                           : nullptr;
  }

  bool are_computed() const { return !dense() && !sparse(); }
  double entries() const { return sparse() ? sparse()->row_starts[rows] : double(rows) * cols; }
};

}  // namespace warmlap
