// Shortest paths on roads, found when they are read. Each row lists the columns that it can reach.
#pragma once

#include <utility>
#include <vector>

#include "core/buckets.hpp"
#include "sources/road_search.hpp"
#include "sources/row_source.hpp"

namespace warmlap {

// Unlike the other sources, it belongs to one thread.
class RouteRows final : public RowSource {
 public:
  // With `backward`, its rows are the columns of `costs`, and its searches run against the edges.
  RouteRows(Index rows, Index cols, RouteCosts costs, bool backward, double cutoff);

  void read(Index first, Index count, std::vector<double>& buffer, Row* out) const override;
  Index strip_rows() const override { return 1; }
  void skip_columns_read() override;
  std::int64_t hidden_work() const override {
    return kEntriesPerNode * std::exchange(nodes_searched_, 0);
  }

  bool has_excerpts() const override { return true; }
  Index most_from_an_excerpt() const override { return cols; }
  void note_prices(const std::vector<double>& price, Interrupt& interrupt) override;
  Row excerpt(Index row, const std::vector<double>& price, Excerpt& out) const override;

 private:
  // Searching a node takes as long as reading this many entries.
  static constexpr std::int64_t kEntriesPerNode = 128;

  void start(Index row, const double* ahead) const;
  template <class IsWanted>
  Row collect(Index row, Excerpt& out, IsWanted is_wanted) const;
  double as_driven(double distance, Index from, Index to) const;

  const Roads& roads_;
  const Index* const row_nodes_;
  const Index* const col_nodes_;
  const bool backward_;
  const double cutoff_;
  const double doubt_;  // How far a backward sum near the cutoff may be from the forward one.
  const Buckets cols_at_;
  RoadSearch ahead_;  // By node: the lowest reduced cost of any column from there.
  double deepest_price_ = 0;
  bool skips_columns_read_ = false;
  mutable RoadSearch search_;
  mutable RoadSearch check_;
  mutable Excerpt whole_;
  mutable Heap<double> best_;  // Negated, so that the worst is on top.
  mutable std::int64_t nodes_searched_ = 0;
};

}  // namespace warmlap
