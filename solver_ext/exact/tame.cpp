#include "exact/tame.hpp"

#include <algorithm>
#include <cmath>

#include "sources/derived.hpp"
#include "sources/sparse.hpp"

namespace warmlap {
namespace {

struct Band {
  double lowest = kInfinity;
  double highest = -kInfinity;

  double size() const { return std::max(-lowest, highest); }
};

// Exact: both steps give a multiple of the band's last digit that is no larger than the cost.
struct Move {
  double divide;
  double from;
  double to;

  double operator()(double cost) const {
    return (from > 0 ? cost >= divide : cost < divide) ? (cost - from) + to : cost;
  }
};

}  // namespace

Taming::Taming(const Task& task, double divide) : task_(task), divide_(divide) {
  Band bands[2];
  std::vector<double> buffer;
  task.source.for_each_row(0, task.source.rows, buffer, [&](Index, const Row& row) {
    for_each_allowed(row, [&](Index, double cost) {
      Band& band = bands[cost >= divide];
      if (cost < band.lowest) band.lowest = cost;
      if (cost > band.highest) band.highest = cost;
    });
    task.count_read(row.size);
  });
  const auto& [low, high] = bands;
  if (low.lowest == kInfinity || high.lowest == kInfinity) return;
  const bool is_penalty = high.size() > low.size();
  const Band &far = is_penalty ? high : low, &near = is_penalty ? low : high;
  base_ = is_penalty ? far.lowest : far.highest;
  const double width = near.size() + (far.highest - far.lowest);
  true_gap_ = is_penalty ? base_ : -base_;
  narrowest_gap_ = width > 0 ? std::ldexp(1, std::ilogb(std::min(width, kLargestSafeNumber)) + 1)
                             : std::numeric_limits<double>::min() / kRounding;
  if (!(width < kLargestSafeNumber)) true_gap_ = 0;
}

std::unique_ptr<RowSource> Taming::open(double gap) const {
  const RowSource& source = task_.source;
  const Move move{divide_, base_, std::copysign(gap, base_)};
  if (source.full()) return std::make_unique<ChangedRows<Move>>(task_, move);
  SparseCopy copy;
  std::vector<double> buffer;
  source.for_each_row(0, source.rows, buffer, [&](Index, const Row& row) {
    for (Index k = 0; k < row.size; ++k) copy.add(row.cols[k], move(cost_at(row, k)));
    copy.end_row();
    task_.count_read(row.size);
  });
  return std::make_unique<SparseRows>(source.rows, source.cols, 1, std::move(copy));
}

// The duals of the count of high pairs are 1 for a crowded row, and -1 for a scarce column.
bool Taming::widen(double gap, Answer& answer) {
  if (!largest_) {
    Graph graph(task_, divide_);
    largest_ = largest_matching(graph);
  }
  const bool is_penalty = base_ > 0;
  const double moved_to = std::copysign(gap, base_);
  const auto is_far = [&](double cost) { return is_penalty ? cost >= gap : cost <= -gap; };
  const Index far = std::count_if(answer.pair_cost.begin(), answer.pair_cost.end(), is_far);
  if ((is_penalty ? task_.source.rows - far : far) < largest_->size) return false;

  for (Index row = 0; row < task_.source.rows; ++row) {
    double& cost = answer.pair_cost[row];
    if (is_far(cost)) cost = (cost - moved_to) + base_;
    if (bool(largest_->is_crowded[row]) == is_penalty) answer.u[row] += base_ - moved_to;
  }
  for (Index col = 0; col < task_.source.cols; ++col) {
    if (largest_->is_scarce[col]) answer.v[col] -= true_gap_ - gap;
  }
  return true;
}

}  // namespace warmlap
