// Shortest paths on roads, found when they are read. Each row lists the columns that it can reach.
// Unlike the other sources, it belongs to one thread.
//
// A pair's cost is its path's lengths added up in the order that they are driven. A search against
// the edges adds them in the other order, which rounds differently unless the roads' sums are
// exact. So wherever that could put a pair on the other side of a bound, it is driven again.
#pragma once

#include <utility>

#include "core/buckets.hpp"
#include "sources/road_search.hpp"
#include "sources/row_source.hpp"

namespace warmlap {

class RouteRows final : public RowSource {
 public:
  RouteRows(const Costs& costs, double cutoff, Interrupt& interrupt);

  void read(Index first, Index count, Vector<double>& buffer, Row* out) const override;
  Index strip_rows() const override { return 1; }
  bool may_be_shared() const override { return false; }
  void skip_columns_read() override;

  bool is_searchable() const override { return true; }
  Index most_from_a_query() const override { return cols; }
  void note_prices(const Vector<double>& price, Interrupt& interrupt) override;
  Row search(Index row, const Vector<double>& price, Search& out) const override;

 private:
  void start(Index row, const double* potential) const;
  template <class IsWanted>
  Row collect(Index row, Search& out, IsWanted is_wanted) const;

  const RouteCosts routes_;
  const double cutoff_;
  const double tolerance_;  // How far a sum near the cutoff may be from the cost.
  const Buckets cols_at_;
  RoadSearch potential_;  // For A*, by node: the lowest reduced cost of any column from there.
  double deepest_price_ = 0;
  bool skips_columns_read_ = false;
  mutable RoadSearch search_;
  mutable RoadSearch forward_;
  mutable Search whole_;
  mutable Heap<double> best_;  // Negated, so that the worst is on top.
};

}  // namespace warmlap
