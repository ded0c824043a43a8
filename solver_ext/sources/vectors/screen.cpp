#include "sources/vectors/screen.hpp"

#include <algorithm>
#include <cmath>

#include "sources/row_source.hpp"

namespace warmlap {
namespace {

// The centre is the median of this many vectors of each side. One outlier would drag a mean away.
constexpr Index kCentringSample = 16;

Vector<double> centre_of(Index rows, Index cols, const MetricCosts& costs, Index padded_size) {
  const std::size_t size = costs.dimensions;
  Vector<double> sample(2 * kCentringSample * size), centre(padded_size);
  for (Count k = 0; k < kCentringSample; ++k) {
    kernels().widen(costs.row_points, Index(k * rows / kCentringSample), size,
                    &sample[2 * k * size]);
    kernels().widen(costs.col_points, Index(k * cols / kCentringSample), size,
                    &sample[(2 * k + 1) * size]);
  }
  for (std::size_t d = 0; d < size; ++d) {
    double values[2 * kCentringSample];
    for (Index k = 0; k < 2 * kCentringSample; ++k) values[k] = sample[k * size + d];
    std::nth_element(values, values + kCentringSample, std::end(values));
    centre[d] = values[kCentringSample];
  }
  return centre;
}

}  // namespace

Screen::Screen(Index rows, Index cols, double sign, const MetricCosts& costs, Interrupt& interrupt)
    : padded_cols(round_up(cols, kLanes)),
      metric_(costs.metric),
      duos_(round_up(costs.dimensions, kPadding) / 2) {
  const double r = std::sqrt(costs.dimensions) / (2 * kRoundedLength);
  const double error = r * (2 + r) + 8 * (costs.dimensions + 8.0) * kRounding;
  const bool is_dot = metric_ == Metric::kDot;
  const Vector<double> centre =
      is_dot ? Vector<double>(2 * duos_) : centre_of(rows, cols, costs, 2 * duos_);
  Vector<double> widened(2 * duos_);
  Vector<Duo> rounded(duos_);
  const auto prepare = [&](Side& side, const Coordinates& points, Index count, Index padded,
                           std::size_t chunk) {
    side = {Slab<Duo>(std::size_t(padded) * duos_), Vector<double>(padded), Vector<double>(padded)};
    for (Index k = 0; k < padded; ++k) {
      kernels().widen(points, std::min(k, count - 1), costs.dimensions, widened.data());
      const auto [square, unit] =
          kernels().round_vector(widened.data(), centre.data(), 2 * duos_, rounded.data());
      const double length = unit * kRoundedLength;
      longest_ = std::max(longest_, length);
      side.terms[k] = is_dot ? -sign * error * kRoundedLength * kRoundedLength
                             : square - sign * error * length * length;
      side.factors[k] = &side == &rows_ && !is_dot ? 2 * unit : unit;
      Duo* const first = side.rounded.data() + k / chunk * chunk * duos_ + k % chunk;
      for (Index d = 0; d < duos_; ++d) first[d * chunk] = rounded[d];
      interrupt.poll(4 * duos_);
    }
  };
  prepare(rows_, costs.row_points, rows, round_up(rows, kProductRows), 1);
  prepare(cols_, costs.col_points, cols, padded_cols, kProductCols);
}

void Screen::multiply(Index first, Index count, std::int32_t* products) const {
  kernels().products(rows_.rounded.data() + std::size_t(first) * duos_, count, cols_.rounded.data(),
                     padded_cols, duos_, products);
}

void Screen::bound(Index row, const std::int32_t* products, double* costs) const {
  kernels().screen_row(products, rows_.terms[row], rows_.factors[row],
                       {cols_.terms.data(), cols_.factors.data()}, padded_cols, metric_, costs);
}

// Twice the longest would do, but for rounding.
double Screen::highest_cost() const {
  return metric_ == Metric::kEuclidean ? 3 * longest_ : 5 * longest_ * longest_;
}

}  // namespace warmlap
