#include "wire/frame.hpp"

#include <algorithm>
#include <cmath>

#include "wire/protobuf.hpp"
#include "wire/schema.hpp"

namespace warmlap::wire {
namespace {

// As for Points and Boxes in Python.
constexpr double kLargestCoordinate = 1e150;

struct Array {
  // A message that appears twice is merged.
  void merge(std::string_view message) {
    for (Fields field(message); field.next();) {
      if (field.tag == sized(array::kShape)) {
        for (Fields sides(field.bytes); !sides.is_done(); ++axes) {
          shape[axes % 2] = sides.take_varint();
        }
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
    if (!is_plain || axes != wanted_axes || std::max(shape[0], shape[1]) > kLargestFrame)
      return false;
    const std::size_t size = shape[0] * shape[1];
    if (size > kLargestFrame || data.size() != size * sizeof(Stored)) return false;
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
  bool is_plain = true;
};

bool are_in_range(const Vector<double>& coordinates) {
  return std::all_of(coordinates.begin(), coordinates.end(),
                     [](double each) { return std::abs(each) <= kLargestCoordinate; });
}

bool end_after_they_start(const Vector<double>& boxes) {
  for (std::size_t k = 0; k < boxes.size(); k += 4) {
    if (boxes[k + 2] < boxes[k] || boxes[k + 3] < boxes[k + 1]) return false;
  }
  return true;
}

}  // namespace

bool Frame::read(std::string_view message) try {
  problem = {};
  parts_.clear();
  form = 0;
  std::optional<double> limit;
  for (Fields field(message); field.next();) {
    switch (field.tag) {
      case sized(problem::kDense):
      case sized(problem::kSparse):
      case sized(problem::kPoints):
      case sized(problem::kBoxes):
        if (form && sized(form) != field.tag) return false;
        form = int(field.tag >> 3);
        parts_.push_back(field.bytes);
        break;
      case whole(problem::kMaximize):
        problem.sign = field.number ? -1 : 1;
        break;
      case real(problem::kCostLimit):
        limit = field.as_real();
        break;
      case whole(problem::kPartial):
        problem.partial = field.number;
        break;
      case whole(problem::kNanPolicy):
        if (field.number > kNanPolicyForbid) return false;
        problem.forbid_nan = field.number == kNanPolicyForbid;
        break;
      case whole(problem::kWarmStart):
        if (field.number > kWarmStartNone) return false;
        break;
      case whole(problem::kThreads):
        break;
      default:
        return false;
    }
  }
  if (limit) problem.cost_limit = problem.sign * *limit;
  if (!form || !(problem.cost_limit > -kInfinity)) return false;
  if (form == problem::kDense) return read_dense(parts_);
  if (form == problem::kSparse) return read_sparse(parts_);
  return read_sides(parts_, form == problem::kBoxes);
} catch (const Malformed&) {
  return false;
}

bool Frame::read_dense(const Vector<std::string_view>& parts) {
  Array matrix;
  for (const std::string_view part : parts) matrix.merge(part);
  const bool is_float32 = matrix.dtype == array::kFloat32;
  if (!(is_float32 ? matrix.copy_as<float>(2, floats_) : matrix.copy_reals(2, reals_[0])))
    return false;
  const void* data = is_float32 ? static_cast<void*>(floats_.data()) : reals_[0].data();
  problem.costs.form = DenseCosts{data, is_float32, std::ptrdiff_t(matrix.shape[1]), 1};
  return set_shape(matrix.shape[0], matrix.shape[1]);
}

bool Frame::read_sparse(const Vector<std::string_view>& parts) {
  if (parts.size() > 1) return false;
  std::uint64_t rows = 0, cols = 0;
  Array starts, entry_cols, entry_costs;
  for (Fields field(parts[0]); field.next();) {
    if (field.tag == whole(sparse::kRows)) {
      rows = field.number;
    } else if (field.tag == whole(sparse::kCols)) {
      cols = field.number;
    } else if (field.tag == sized(sparse::kRowStarts)) {
      starts.merge(field.bytes);
    } else if (field.tag == sized(sparse::kEntryCols)) {
      entry_cols.merge(field.bytes);
    } else if (field.tag == sized(sparse::kEntryCosts)) {
      entry_costs.merge(field.bytes);
    } else {
      return false;
    }
  }
  if (!set_shape(rows, cols) || !starts.copy_integers(row_starts_) ||
      !entry_cols.copy_integers(wide_cols_) || !entry_costs.copy_reals(1, reals_[0]))
    return false;
  const std::size_t entries = wide_cols_.size();
  if (row_starts_.size() != rows + 1 || reals_[0].size() != entries || row_starts_[0] != 0 ||
      row_starts_[rows] != Count(entries) ||
      !std::is_sorted(row_starts_.begin(), row_starts_.end()))
    return false;
  for (std::size_t row = 0; row < rows; ++row) {
    Count last = -1;
    for (Count k = row_starts_[row]; k < row_starts_[row + 1]; last = wide_cols_[k++]) {
      if (wide_cols_[k] <= last || wide_cols_[k] >= Count(cols)) return false;
    }
  }
  cols_.assign(wide_cols_.begin(), wide_cols_.end());
  problem.costs.form = SparseCosts{row_starts_.data(), cols_.data(), reals_[0].data()};
  return true;
}

bool Frame::read_sides(const Vector<std::string_view>& parts, bool are_boxes) {
  if (parts.size() > 1) return false;
  Array side[2];
  Metric metric = are_boxes ? Metric::kBoxes : Metric::kEuclidean;
  for (Fields field(parts[0]); field.next();) {
    if (field.tag == sized(sides::kA) || field.tag == sized(sides::kB)) {
      side[field.tag == sized(sides::kB)].merge(field.bytes);
    } else if (field.tag != whole(sides::kMetric) || are_boxes ||
               field.number > sides::kCityblock) {
      return false;
    } else {
      metric = field.number == sides::kCityblock          ? Metric::kCityblock
               : field.number == sides::kSquaredEuclidean ? Metric::kSquaredEuclidean
                                                          : Metric::kEuclidean;
    }
  }
  const std::uint64_t width = are_boxes ? 4 : side[0].shape[1];
  if (width == 0 || width > kMostTreeDimensions) return false;
  for (const int k : {0, 1}) {
    if (side[k].shape[1] != width || !side[k].copy_reals(2, reals_[k]) ||
        !are_in_range(reals_[k]) || (are_boxes && !end_after_they_start(reals_[k])))
      return false;
  }
  problem.costs.form = MetricCosts{{reals_[0].data()}, {reals_[1].data()}, Index(width), metric};
  return set_shape(side[0].shape[0], side[1].shape[0]);
}

bool Frame::set_shape(std::uint64_t rows, std::uint64_t cols) {
  if (std::max(rows, cols) > kLargestFrame) return false;
  problem.costs.rows = Index(rows), problem.costs.cols = Index(cols);
  return std::max(rows * cols, kEntriesPerLine * (rows + cols)) <= kLargestFrame;
}

}  // namespace warmlap::wire
