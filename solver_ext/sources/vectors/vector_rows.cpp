#include "sources/vectors/vector_rows.hpp"

#include <algorithm>

namespace warmlap {

constexpr Index kLongestOnTheStack = 1024;
namespace {

// Shorter vectors gain nothing from being compared a strip at a time.
constexpr Index kFewestInPieces = 100;

// The kernel's pieces of long rows must not all fall on the same lines of the cache.
std::size_t stride_of_a_strip(Index dimensions) {
  constexpr Index kPage = 4096 / sizeof(double);
  return dimensions > kPage ? round_up(dimensions, kPage) + kPiece : round_up(dimensions, kPadding);
}

}  // namespace

VectorRows::VectorRows(const Costs& costs, double sign, double cutoff)
    : FullRows(costs.rows, costs.cols, sign), costs_(*costs.points()), cutoff_(cutoff) {
  if (!suits_a_screen(costs)) return;
  screened_.emplace(*this, Vector<ScreenedSearch::Term>{{costs_, sign}},
                    [=](Index, double* bounds, std::size_t size) {
                      if (cutoff < kInfinity) kernels().forbid_above(bounds, size, sign, cutoff);
                    });
}

void VectorRows::read(Index first, Index count, Vector<double>& buffer, Row* out) const {
  const std::size_t size = cols;
  const std::size_t stride = stride_of_a_strip(costs_.dimensions);
  buffer.resize(std::max(buffer.size(), count * (size + stride) + kPadding));
  double* widened = &buffer[count * size];
  widened += -reinterpret_cast<std::uintptr_t>(widened) / sizeof(double) % kPadding;
  for (Index k = 0; k < count; ++k) {
    kernels().widen(costs_.row_points, first + k, costs_.dimensions, widened + k * stride);
    out[k] = {&buffer[k * size], nullptr, cols, false, sign};
  }
  if (count > 1 && costs_.dimensions >= kFewestInPieces) {
    kernels().vector_strip(widened, stride, costs_.col_points, costs_.dimensions, costs_.metric,
                           {buffer.data(), count, cols, cols});
  } else {
    for (Index k = 0; k < count; ++k) {
      kernels().vector_costs(widened + k * stride, costs_.col_points, costs_.dimensions,
                             costs_.metric, nullptr, cols, &buffer[k * size]);
    }
  }
  if (cutoff_ < kInfinity) kernels().forbid_above(buffer.data(), count * size, sign, cutoff_);
}

void VectorRows::pick(Index row, const Index* wanted, Index count, double* out) const {
  // For a pair or two, an allocation would take as long as their costs.
  double short_one[kLongestOnTheStack];
  Vector<double> long_one(costs_.dimensions > kLongestOnTheStack ? costs_.dimensions : 0);
  double* const own = long_one.empty() ? short_one : long_one.data();
  kernels().widen(costs_.row_points, row, costs_.dimensions, own);
  kernels().vector_costs(own, costs_.col_points, costs_.dimensions, costs_.metric, wanted, count,
                         out);
  for (Index k = 0; k < count; ++k) out[k] = sign * out[k] > cutoff_ ? kInfinity : sign * out[k];
}

}  // namespace warmlap
