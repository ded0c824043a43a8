#include "sources/points/slopes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "kernels/kernels.hpp"

namespace warmlap {
namespace {

// A direction with less than this share of a cell's scatter says little of the slope.
constexpr double kRidge = 0.005;
// The root has no parent, so it corrects its own slope this often.
constexpr int kRootCorrections = 8;

}  // namespace

Slopes::Slopes(Index size, Index dimensions)
    : size(size),
      dimensions_(dimensions),
      weights_(size),
      centres_(std::size_t(size) * dimensions),
      scatters_(centres_.size() * dimensions),
      sums_(size),
      moments_(centres_.size()),
      slopes_(centres_.size()) {}

Slopes::Slopes(const double* points, Index count, Index dimensions)
    : Slopes((count + kLeaf - 1) / kLeaf, dimensions) {
  for (Index k = 0; k < count; ++k) add_member(k / kLeaf, points + std::size_t(k) * dimensions, 1);
  invert();
}

Slopes Slopes::above(const Slopes& below) {
  Slopes level((below.size + kFanOut - 1) / kFanOut, below.dimensions_);
  const std::size_t square = below.dimensions_ * below.dimensions_;
  for (Index cell = 0; cell < below.size; ++cell) {
    level.add_member(cell / kFanOut, below.centre(cell), below.weights_[cell]);
    for (std::size_t k = 0; k < square; ++k) {
      level.scatters_[cell / kFanOut * square + k] += below.scatters_[cell * square + k];
    }
  }
  level.invert();
  return level;
}

// Welford's update.
void Slopes::add_member(Index cell, const double* at, double weight) {
  double* const centre = &centres_[std::size_t(cell) * dimensions_];
  double* scatter = &scatters_[std::size_t(cell) * dimensions_ * dimensions_];
  const double share = weight / (weights_[cell] += weight);
  for (Index a = 0; a < dimensions_; ++a) {
    const double pull = weight * (1 - share) * (at[a] - centre[a]);
    for (Index b = 0; b < dimensions_; ++b) *scatter++ += pull * (at[b] - centre[b]);
  }
  for (Index a = 0; a < dimensions_; ++a) centre[a] += share * (at[a] - centre[a]);
}

// Gauss-Jordan, in place.
void Slopes::invert() {
  inverses_ = scatters_;
  const Index side = dimensions_;
  for (double* m = inverses_.data(); m < inverses_.data() + inverses_.size(); m += side * side) {
    double trace = 0;
    for (Index a = 0; a < side; ++a) trace += m[a * side + a];
    for (Index a = 0; a < side; ++a) m[a * side + a] += kRidge * trace + kUnderflow;
    for (Index a = 0; a < side; ++a) {
      const double inverse = 1 / std::exchange(m[a * side + a], 1);
      for (Index b = 0; b < side; ++b) m[a * side + b] *= inverse;
      for (Index other = 0; other < side; ++other) {
        if (other == a) continue;
        const double factor = std::exchange(m[other * side + a], 0);
        for (Index b = 0; b < side; ++b) m[other * side + b] -= factor * m[a * side + b];
      }
    }
  }
}

void Slopes::gather(const double* points, const double* price, Index count) {
  for (Index cell = 0; cell < size; ++cell) {
    const std::size_t first = std::size_t(cell) * kLeaf,
                      end = std::min(first + kLeaf, std::size_t(count));
    sums_[cell] = std::accumulate(price + first, price + end, 0.0);
    for (Index a = 0; a < dimensions_; ++a) {
      double moment = 0;
      for (std::size_t k = first; k < end; ++k) {
        moment += (price[k] - price[first]) * (points[k * dimensions_ + a] - centre(cell)[a]);
      }
      moments_[std::size_t(cell) * dimensions_ + a] = moment;
    }
  }
}

void Slopes::gather(const Slopes& below) {
  std::fill(sums_.begin(), sums_.end(), 0);
  std::fill(moments_.begin(), moments_.end(), 0);
  for (Index child = 0; child < below.size; ++child) {
    const Index cell = child / kFanOut;
    sums_[cell] += below.sums_[child];
    for (Index a = 0; a < dimensions_; ++a) {
      moments_[std::size_t(cell) * dimensions_ + a] +=
          below.moments_[std::size_t(child) * dimensions_ + a] +
          below.sums_[child] * (below.centre(child)[a] - centre(cell)[a]);
    }
  }
}

void Slopes::fit_root() {
  std::fill(slopes_.begin(), slopes_.end(), 0);
  for (int k = 0; k < kRootCorrections; ++k) correct(0);
}

void Slopes::fit(const Slopes& parents) {
  for (Index cell = 0; cell < size; ++cell) {
    for (Index a = 0; a < dimensions_; ++a)
      slopes_[std::size_t(cell) * dimensions_ + a] = parents[cell / kFanOut][a];
    correct(cell);
  }
}

// One step of least squares.
void Slopes::correct(Index cell) {
  const std::size_t first = std::size_t(cell) * dimensions_;
  const auto times = [&](const Vector<double>& matrices, Index a, const double* by) {
    return std::inner_product(by, by + dimensions_, &matrices[(first + a) * dimensions_], 0.0);
  };
  double misfit[kMostTreeDimensions];
  for (Index a = 0; a < dimensions_; ++a)
    misfit[a] = moments_[first + a] - times(scatters_, a, &slopes_[first]);
  for (Index a = 0; a < dimensions_; ++a) {
    if (const double step = times(inverses_, a, misfit); std::isfinite(step))
      slopes_[first + a] += step;
  }
}

}  // namespace warmlap
