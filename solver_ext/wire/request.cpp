#include "wire/request.hpp"

#include <initializer_list>

#include "sources/row_source.hpp"
#include "wire/frame.hpp"
#include "wire/schema.hpp"

namespace warmlap::wire {
namespace {

// With more of its pairs left than one in this many, a matrix is solved sooner as it is.
constexpr std::size_t kLeastThinning = 8;

void put_array(Writer& out, int number, std::initializer_list<std::size_t> shape, int dtype,
               std::string_view data) {
  out.put_message(number, [&] {
    out.put_message(array::kShape, [&] {
      for (const std::size_t side : shape) out.varint(side);
    });
    out.put_whole(array::kDtype, dtype);
    out.put_bytes(array::kData, data);
  });
}

void put_table(Writer& out, int number, const Table& table) {
  put_array(out, number, {table.rows, table.cols},
            table.is_float32 ? array::kFloat32 : array::kFloat64,
            {static_cast<const char*>(table.data), table.rows * table.row_bytes()});
}

// False if it is not worth it, or if a cost is invalid, whose error the whole matrix should give.
bool put_thinned(Writer& out, const Table& matrix, double limit, double sign) {
  const std::size_t most = matrix.rows * matrix.cols / kLeastThinning;
  Vector<Index> starts{0}, cols;
  Vector<double> kept;
  starts.reserve(matrix.rows + 1), cols.reserve(most + matrix.cols), kept.reserve(cols.capacity());
  Vector<std::uint64_t> below((matrix.cols + 63) / 64);
  Row row{matrix.data, nullptr, Index(matrix.cols), matrix.is_float32, sign};
  while (starts.size() <= matrix.rows) {
    const RowSummary summary = kernels().mark_below(row, limit, below.data());
    if (summary.may_have_nan || summary.lowest_cost == -kInfinity) return false;
    for (std::size_t word = 0; word < below.size(); ++word) {
      for (std::uint64_t bits = below[word]; bits; bits &= bits - 1) {
        cols.push_back(Index(64 * word + __builtin_ctzll(bits)));
        kept.push_back(sign * cost_at(row, cols.back()));
      }
    }
    if (kept.size() > most) return false;
    starts.push_back(Index(kept.size()));
    row.costs = static_cast<const char*>(row.costs) + matrix.row_bytes();
  }
  out.put_message(problem::kSparse, [&] {
    out.put_whole(sparse::kRows, matrix.rows);
    out.put_whole(sparse::kCols, matrix.cols);
    put_array(out, sparse::kRowStarts, {starts.size()}, array::kInt32, bytes_of(starts));
    put_array(out, sparse::kEntryCols, {cols.size()}, array::kInt32, bytes_of(cols));
    put_array(out, sparse::kEntryCosts, {kept.size()}, array::kFloat64, bytes_of(kept));
  });
  return true;
}

}  // namespace

void write_matrix(const Table& matrix, double cost_limit, bool maximize, Writer& out) {
  const bool may_thin = cost_limit < kInfinity && matrix.rows * matrix.cols > 0 &&
                        matrix.rows * matrix.cols <= kLargestFrame;
  if (!(may_thin && put_thinned(out, matrix, cost_limit, maximize ? -1 : 1)))
    put_table(out, problem::kDense, matrix);
}

void write_boxes(const Table& a, const Table& b, Writer& out) {
  out.put_message(problem::kBoxes, [&] {
    put_table(out, sides::kA, a);
    put_table(out, sides::kB, b);
  });
}

void write_node(const Node& node, Writer& out) {
  const std::size_t rows = node.costs.rows, cols = node.costs.cols;
  if (!node.is_term()) {
    out.put_message(node::kOperation, [&] {
      out.put_whole(operation::kOperator, int(node.op) + 1);
      out.put_whole(operation::kLeft, node.left), out.put_whole(operation::kRight, node.right);
    });
  } else if (const MetricCosts* const points = node.costs.points()) {
    const bool are_boxes = is_between_boxes(points->metric);
    const std::size_t width = points->dimensions;
    out.put_message(are_boxes ? node::kBoxes : node::kPoints, [&] {
      put_table(out, sides::kA,
                {points->row_points.data, points->row_points.is_float32, rows, width});
      put_table(out, sides::kB,
                {points->col_points.data, points->col_points.is_float32, cols, width});
      if (!are_boxes) out.put_whole(sides::kMetric, int(points->metric) + 1);
    });
    if (are_boxes) out.put_whole(node::kBoxMetric, int(points->metric) - int(Metric::kBoxes) + 1);
  } else if (const DenseCosts& table = *node.costs.dense(); node.array()) {
    put_table(out, node::kDense, {table.data, table.is_float32, rows, cols});
  } else {
    out.put_message(node::kClasses, [&] {
      put_array(out, sides::kA, {rows}, array::kInt32, bytes_of(table.rows, rows));
      put_array(out, sides::kB, {cols}, array::kInt32, bytes_of(table.cols, cols));
      if (!table.data) return;
      // No class is beyond the highest row's.
      const std::size_t used = 1 + std::accumulate(table.rows, table.rows + rows, 0,
                                                   [](Index a, Index b) { return std::max(a, b); });
      put_table(out, sides::kTable,
                {table.data, table.is_float32, used, std::size_t(table.row_stride)});
    });
  }
}

void write_marked(int number, std::string_view marks, Writer& out) {
  Vector<Index> lines;
  lines.reserve(marks.size());
  for (Index k = 0; k < Index(marks.size()); ++k) {
    if (marks[k]) lines.push_back(k);
  }
  put_array(out, number, {lines.size()}, array::kInt32, bytes_of(lines));
}

}  // namespace warmlap::wire
