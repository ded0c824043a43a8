#include "sources/vectors/screen.hpp"

#include <algorithm>
#include <cmath>

#include "sources/row_source.hpp"

namespace warmlap {
namespace {

// The centre is a median of medians of three, from this many vectors (Rousseeuw and Bassett, 1990).
// One outlier would drag a mean away.
constexpr Count kCentringSample = 27;

Vector<double> centre_of(Index rows, Index cols, const MetricCosts& costs, Index padded_size,
                         Count first = 0, Count count = kCentringSample) {
  if (count == 1) {
    Vector<double> vector(padded_size);
    const Index line = Index(first * (first % 2 ? cols : rows) / kCentringSample);
    kernels().widen(first % 2 ? costs.col_points : costs.row_points, line, costs.dimensions,
                    vector.data());
    return vector;
  }
  const auto third = [&](Count k) {
    return centre_of(rows, cols, costs, padded_size, first + k * count / 3, count / 3);
  };
  Vector<double> a = third(0), b = third(1), c = third(2);
  for (Index d = 0; d < padded_size; ++d)
    a[d] = std::max(std::min(a[d], b[d]), std::min(std::max(a[d], b[d]), c[d]));
  return a;
}

}  // namespace

Screen::Screen(Index rows, Index cols, double sign, const MetricCosts& costs, Interrupt& interrupt)
    : padded_cols(round_up(cols, kLanes)),
      metric_(costs.metric),
      duos_(round_up(costs.dimensions, kPadding) / 2) {
  const Index blocks = round_up(duos_, kDuosInABlock) / kDuosInABlock;
  while (1 << shift_ < blocks) ++shift_;
  const double moved = std::sqrt(costs.dimensions) / 2, last_place = std::ldexp(1, shift_);
  const double error = 8 * (costs.dimensions + 8.0) * kRounding;
  const bool is_dot = metric_ == Metric::kDot;
  const Vector<double> centre =
      is_dot ? Vector<double>(2 * duos_) : centre_of(rows, cols, costs, 2 * duos_);
  Vector<double> widened(2 * duos_);
  Vector<Duo> rounded(duos_);
  const auto prepare = [&](Side& side, const Coordinates& points, Index count, Index padded,
                           std::size_t chunk) {
    const Vector<double> zeros(padded);
    side = {Slab<Duo>(std::size_t(padded) * duos_), {zeros, zeros, zeros}};
    for (Index k = 0; k < padded; ++k) {
      kernels().widen(points, std::min(k, count - 1), costs.dimensions, widened.data());
      const auto [square, unit] =
          kernels().round_vector(widened.data(), centre.data(), 2 * duos_, rounded.data());
      const double length = std::sqrt(square) + kUnderflow, in_units = length / unit;
      const double slack = moved * (in_units + moved) + error * in_units * in_units;
      longest_ = std::max(longest_, length);
      side.terms.term[k] = square - sign * error * length * length;
      side.terms.slack[k] = (is_dot ? -sign : sign) * (slack / last_place + blocks);
      side.terms.factor[k] = &side == &rows_ ? (is_dot ? 1 : 2) * last_place * unit : unit;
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
                     padded_cols, duos_, shift_, products);
}

void Screen::bound(Index row, const std::int32_t* products, double* costs) const {
  const auto &own = rows_.terms, &others = cols_.terms;
  kernels().screen_row(products, {own.term[row], own.slack[row], own.factor[row]},
                       {others.term.data(), others.slack.data(), others.factor.data()}, padded_cols,
                       metric_, costs);
}

// Twice the longest would do, but for rounding.
double Screen::highest_cost() const {
  return metric_ == Metric::kEuclidean ? 3 * longest_ : 5 * longest_ * longest_;
}

}  // namespace warmlap
