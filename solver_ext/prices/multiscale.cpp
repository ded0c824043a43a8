#include "prices/multiscale.hpp"

#include <algorithm>

#include "core/stopwatch.hpp"
#include "sources/expressions/linear_bound.hpp"
#include "sources/points/arrange.hpp"

namespace warmlap {
namespace {

constexpr Index kNeighbours = 8;
// With fewer, the second lowest could be an outlier's.
constexpr Index kFewestOffers = 3;

// One member of each cell speaks for it, since a mean would hide how far the offsets spread. What
// is forbidden is only dear, so that the copy has an answer.
template <class OffsetOf>
Vector<double> sampled_offsets(Index lines, Index step, OffsetOf offset_of) {
  Vector<double> offsets;
  double highest = 0;
  for (Index line = 0; line < lines; line += step) {
    offsets.push_back(offset_of(line));
    if (offsets.back() < kInfinity) highest = std::max(highest, offsets.back());
  }
  for (double& offset : offsets) offset = offset < kInfinity ? offset : highest;
  return offsets;
}

}  // namespace

CoarseCopy::CoarseCopy(const Task& fine)
    : fine_(fine),
      points_(*fine.source.tree_points()),
      rows_(centres_of_cells(points_.row_points.doubles(), fine.source.rows, points_.dimensions)),
      cols_(centres_of_cells(points_.col_points.doubles(), fine.source.cols, points_.dimensions)),
      source_(open_rows_against(cols_.data(), kSmallestCell)),
      task(fine.on(*source_, fine.limit)) {}

// Each of these columns stands for `step` of the true ones.
std::unique_ptr<RowSource> CoarseCopy::open_rows_against(const double* cols, Index step) const {
  MetricCosts points = points_;
  points.row_points = {rows_.data()}, points.col_points = {cols};
  Costs costs{Index(rows_.size() / points.dimensions), round_up(fine_.source.cols, step) / step,
              points};
  if (const LinearBound* bound = fine_.source.linear_bound()) {
    const auto lowest_of_the_column = [&](Index col) {
      double lowest = kInfinity;
      for (const Vector<double>& offsets : bound->cols) lowest = std::min(lowest, offsets[col]);
      return lowest;
    };
    costs = with_offsets(costs, bound->weight,
                         sampled_offsets(fine_.source.rows, kSmallestCell,
                                         [&](Index row) { return bound->rows[row]; }),
                         sampled_offsets(fine_.source.cols, step, lowest_of_the_column),
                         fine_.interrupt);
  }
  return open_rows(costs, false, 1, kInfinity, fine_.interrupt);
}

Vector<double> CoarseCopy::fine_prices(const Candidates& lists, const Matching& matching) const {
  Stopwatch watch(task.stats.seed_seconds);
  const std::unique_ptr<RowSource> source = open_rows_against(points_.col_points.doubles(), 1);
  Vector<double> lowest(source->cols, kInfinity), price = lowest, costs;
  Vector<Index> cols, listers(matching.cols());
  const auto add_members = [&](Index coarse_col) {
    for (Index col = coarse_col * kSmallestCell;
         col < std::min((coarse_col + 1) * kSmallestCell, source->cols); ++col)
      cols.push_back(col);
  };
  const auto make_offers = [&](Index row) {
    costs.resize(cols.size());
    source->full()->pick(row, cols.data(), Index(cols.size()), costs.data());
    task.count_read(cols.size());
    const double dual = std::min(lists.best_two(row).best + matching.top, task.limit);
    for (std::size_t k = 0; k < cols.size(); ++k) {
      const double offer = costs[k] - dual;
      // A row may be asked twice, and must not second its own offer.
      if (offer == lowest[cols[k]]) continue;
      price[cols[k]] = std::min(price[cols[k]], std::max(lowest[cols[k]], offer));
      lowest[cols[k]] = std::min(lowest[cols[k]], offer);
    }
  };
  for (Index row = 0; row < matching.rows(); ++row) {
    cols.clear();
    for (Index k = 0; k < lists[row].size; ++k)
      add_members(lists[row].col(k)), ++listers[lists[row].col(k)];
    make_offers(row);
  }
  // A column that hardly any row lists gets offers from the holders of its neighbours.
  for (Index col = 0; col < matching.cols(); ++col) {
    if (listers[col] >= kFewestOffers) continue;
    cols.clear();
    add_members(col);
    const Index first =
        std::max(std::min(col - col % kNeighbours, matching.cols() - kNeighbours), 0);
    for (Index other = first; other < std::min(first + kNeighbours, matching.cols()); ++other) {
      if (other != col && matching.row_of_col[other] >= 0) make_offers(matching.row_of_col[other]);
    }
  }
  return price;
}

}  // namespace warmlap
