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

}  // namespace warmlap::wire
