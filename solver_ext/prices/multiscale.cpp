#include "prices/multiscale.hpp"

#include <algorithm>

#include "core/stopwatch.hpp"
#include "sources/points/arrange.hpp"

namespace warmlap {
namespace {

constexpr Index kNeighbours = 8;
// With fewer, the second lowest could be an outlier's.
constexpr Index kFewestOffers = 3;

std::unique_ptr<RowSource> open_copy(MetricCosts points, const Vector<double>& rows,
                                     const Vector<double>& cols, Interrupt& interrupt) {
  points.row_points = {rows.data()}, points.col_points = {cols.data()};
  return open_rows(
      {Index(rows.size() / points.dimensions), Index(cols.size() / points.dimensions), points},
      false, 1, kInfinity, interrupt);
}

}  // namespace

CoarseCopy::CoarseCopy(const Task& fine)
    : fine_(fine),
      points_(*fine.source.points()),
      rows_(centres_of_cells(points_.row_points.doubles(), fine.source.rows, points_.dimensions)),
      cols_(centres_of_cells(points_.col_points.doubles(), fine.source.cols, points_.dimensions)),
      source_(open_copy(points_, rows_, cols_, fine.interrupt)),
      task(fine.on(*source_, fine.limit)) {}

Vector<double> CoarseCopy::fine_prices(const Candidates& lists, const Matching& matching) const {
  Stopwatch watch(task.stats.seed_seconds);
  MetricCosts across = points_;
  across.row_points = {rows_.data()};
  const std::unique_ptr<RowSource> source =
      open_rows({matching.rows(), fine_.source.cols, across}, false, 1, kInfinity, task.interrupt);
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
