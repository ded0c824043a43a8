#include "prices/landmarks/ladder.hpp"

#include <cmath>
#include <numeric>

namespace warmlap {
namespace {

constexpr float kCooling = 5;
// Sinkhorn's, at the first temperature. They double at each of the others.
constexpr int kFirstIterations = 4;
// Overshooting saves most of them.
constexpr float kOvershoot = 1.8f;
// These keep floats from overflow, and from the slow numbers near underflow.
constexpr float kLeastScaling = 1e-10f;
constexpr float kLeastHeat = 1e-7f;

// One value for each column of a table, and its padding.
using Values = Vector<float>;

Values shares_of(const Groups& groups) {
  Values shares = groups.sizes;
  const float total = std::accumulate(shares.begin(), shares.end(), 0.f);
  for (float& share : shares) share /= total;
  return shares;
}

Values column_sums(const Table& table, const Values& factors) {
  Values sums(table.padded_cols);
  for (Index col = 0; col < table.cols; col += kLanes) {
    kernels().band_sums(table.band(col), table.rows, factors.data(), &sums[col]);
  }
  return sums;
}

Values c_transform(const Table& costs, const Values& duals) {
  Values minima(costs.padded_cols);
  for (Index col = 0; col < costs.cols; col += kLanes) {
    kernels().band_minima(costs.band(col), costs.rows, duals.data(), &minima[col]);
  }
  return minima;
}

// The rows or the columns of the transport between landmarks, in Sinkhorn's method.
struct Side {
  Side(const Groups& own, const Groups& other)
      : costs(Index(other.sizes.size()), Index(own.sizes.size())),
        weights(costs.rows, costs.cols),
        shares(shares_of(own)) {}

  void weigh(const Side& other, float temperature) {
    for (Index col = 0; col < costs.cols; col += kLanes) {
      kernels().band_weights(costs.band(col), costs.rows, other.duals.data(), &duals[col],
                             1 / temperature, weights.band(col));
    }
    flows = shares;
  }

  // Scales each member towards sending just its share, or past that.
  void balance(const Side& other, float overshoot) {
    const Values pull = column_sums(weights, other.flows);
    for (Index k = 0; k < costs.cols; ++k) {
      const float scaling = flows[k] / shares[k];
      const float wanted = scaling * std::pow(scaling * pull[k], -overshoot);
      flows[k] = shares[k] * std::clamp(wanted, kLeastScaling, 1 / kLeastScaling);
    }
  }

  void settle(float temperature) {
    for (Index k = 0; k < costs.cols; ++k) duals[k] += temperature * std::log(flows[k] / shares[k]);
  }

  Table costs;  // Each member has a column.
  Table weights;
  const Values shares;
  Values duals;
  Values flows;  // Share times scaling.
};

// How much the costs vary, beyond what whole rows and columns add.
float heat_of(const Side& rows, const Side& cols) {
  const Values u = column_sums(rows.costs, cols.shares), v = column_sums(cols.costs, rows.shares);
  const float mean = std::inner_product(cols.shares.begin(), cols.shares.end(), v.begin(), 0.f);
  const Table& costs = cols.costs;
  double squares = 0;
  for (Index row = 0; row < costs.rows; ++row) {
    for (Index col = 0; col < costs.cols; ++col) {
      const float rest = costs.at(row, col) - u[row] - v[col] + mean;
      squares += rest * rest;
    }
  }
  return std::sqrt(squares / (costs.rows * costs.cols)) + kLeastHeat;
}

}  // namespace

Ladder::Ladder(const Landmarks& landmarks, Interrupt& interrupt)
    : landmarks_(landmarks), interrupt_(interrupt) {
  Side rows(landmarks.rows, landmarks.cols), cols(landmarks.cols, landmarks.rows);
  for (Index row = 0; row < rows.costs.cols; ++row) {
    for (Index col = 0; col < cols.costs.cols; ++col) {
      rows.costs.at(col, row) = cols.costs.at(row, col) =
          landmarks.costs.at(row, landmarks.cols.landmarks[col]);
    }
  }
  heat_ = heat_of(rows, cols);
  cols.duals = column_sums(cols.costs, rows.shares);

  for (int rung = 1; rung < kRungs - 1; ++rung) {
    rows.duals = c_transform(rows.costs, cols.duals);
    cols.duals = c_transform(cols.costs, rows.duals);
    rows.weigh(cols, temperature(rung));
    cols.weigh(rows, temperature(rung));
    const int iterations = kFirstIterations << (rung - 1);
    for (int k = 0; k <= iterations; ++k) {
      rows.balance(cols, k ? kOvershoot : 1);
      cols.balance(rows, k ? kOvershoot : 1);
      interrupt.poll(cols.costs.rows * cols.costs.cols);
    }
    rows.balance(cols, 1);
    rows.settle(temperature(rung));
    cols.settle(temperature(rung));
    row_duals_[rung] = rows.duals;
  }
  row_duals_[kRungs - 1] = rows.duals;
}

// The Min-Trick over the landmark rows, softened by the rung's temperature.
Vector<float> Ladder::prices(int rung) const {
  const Table& costs = landmarks_.costs;
  const Values shares = shares_of(landmarks_.rows), &duals = row_duals_[rung];
  Values price = rung == 0 ? column_sums(costs, shares) : c_transform(costs, duals);
  if (0 < rung && rung < kRungs - 1) {
    const float heat = temperature(rung);
    Table weights(costs.rows, kLanes);
    for (Index col = 0; col < costs.cols; col += kLanes) {
      kernels().band_weights(costs.band(col), costs.rows, duals.data(), &price[col], 1 / heat,
                             weights.band(0));
      const Values pull = column_sums(weights, shares);
      for (Index k = 0; k < kLanes; ++k) price[col + k] -= heat * std::log(pull[k]);
      interrupt_.poll(kLanes * costs.rows);
    }
  }
  price.resize(costs.cols);
  return price;
}

float Ladder::temperature(int rung) const { return heat_ / std::pow(kCooling, rung - 1); }

}  // namespace warmlap
