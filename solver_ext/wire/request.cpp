#include "wire/request.hpp"

#include <initializer_list>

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
  const std::size_t size = table.rows * table.cols * (table.is_float32 ? 4 : 8);
  put_array(out, number, {table.rows, table.cols},
            table.is_float32 ? array::kFloat32 : array::kFloat64,
            {static_cast<const char*>(table.data), size});
}

// False if it is not worth it, or if a cost is invalid, whose error the whole matrix should give.
template <class T>
bool put_thinned(Writer& out, const Table& matrix, double limit, double sign) {
  const T* cost = static_cast<const T*>(matrix.data);
  const std::size_t most = matrix.rows * matrix.cols / kLeastThinning;
  std::vector<Index> starts{0}, cols;
  std::vector<double> kept;
  starts.reserve(matrix.rows + 1), cols.reserve(most + matrix.cols), kept.reserve(cols.capacity());
  for (std::size_t row = 0; row < matrix.rows; ++row) {
    for (std::size_t col = 0; col < matrix.cols; ++col, ++cost) {
      if (sign * *cost >= limit) continue;
      if (!(sign * *cost > -kInfinity)) return false;
      cols.push_back(Index(col)), kept.push_back(*cost);
    }
    if (kept.size() > most) return false;
    starts.push_back(Index(kept.size()));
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
  const auto thin = matrix.is_float32 ? put_thinned<float> : put_thinned<double>;
  const bool may_thin = cost_limit < kInfinity && matrix.rows * matrix.cols > 0 &&
                        matrix.rows * matrix.cols <= kLargestFrame;
  if (!(may_thin && thin(out, matrix, cost_limit, maximize ? -1 : 1)))
    put_table(out, problem::kDense, matrix);
}

void write_boxes(const Table& a, const Table& b, Writer& out) {
  out.put_message(problem::kBoxes, [&] {
    put_table(out, sides::kA, a);
    put_table(out, sides::kB, b);
  });
}

}  // namespace warmlap::wire
