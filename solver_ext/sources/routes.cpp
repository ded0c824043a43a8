#include "sources/routes.hpp"

#include <cmath>

namespace warmlap {

RouteRows::RouteRows(const Costs& costs, double cutoff, Interrupt& interrupt)
    : RowSource(costs.rows, costs.cols, 1),
      routes_(*costs.routes()),
      cutoff_(cutoff),
      tolerance_(routes_.is_backward && cutoff < kInfinity
                     ? routes_.roads->rounding_of_a_path(cutoff)
                     : 0),
      cols_at_(routes_.roads->nodes, cols, [&](Index col) { return routes_.col_nodes[col]; }),
      potential_(*routes_.roads, !routes_.is_backward, interrupt),
      search_(*routes_.roads, routes_.is_backward, interrupt),
      forward_(*routes_.roads, false, interrupt) {}

void RouteRows::read(Index row, Index, Vector<double>&, Row* out) const {
  start(row, nullptr);
  for (Index missing = cols; missing > 0 && search_.frontier() < kInfinity;) {
    if (const Index node = search_.step(); node != kFree) missing -= cols_at_[node].size();
  }
  *out = collect(row, whole_, [](Index, double) { return true; });
}

// With a cutoff, what a search finds depends on where it started.
void RouteRows::skip_columns_read() {
  search_.restart();
  skips_columns_read_ = cutoff_ == kInfinity;
}

void RouteRows::note_prices(const Vector<double>& price, Interrupt&) {
  potential_.restart();
  deepest_price_ = 0;
  for (Index col = 0; col < cols; ++col) {
    potential_.offer(routes_.col_nodes[col], -price[col]);
    if (price[col] > -kInfinity) deepest_price_ = std::max(deepest_price_, std::abs(price[col]));
  }
  potential_.finish();
}

Row RouteRows::search(Index row, const Vector<double>& price, Search& out) const {
  start(row, potential_.distances().data());
  // A price may be raised for one read, and the search does not know it.
  const auto reduced_cost = [&](Index col, double distance) {
    return distance + std::max(-price[col], potential_.distances()[routes_.col_nodes[col]]);
  };
  best_.clear();
  Index found = 0;
  const bool has_reach = out.query.reach > -kInfinity;
  double enough = has_reach ? out.query.reach : kInfinity;
  // The potentials hold prices, so even exact lengths round beside them.
  const double rounding = 2 * kRounding * routes_.roads->nodes;
  while (search_.frontier() < kInfinity) {
    const double frontier = search_.frontier();
    if (frontier - rounding * (std::abs(frontier) + deepest_price_) > enough) break;
    const Index node = search_.step();
    if (node == kFree || has_reach) continue;
    for (const Index col : cols_at_[node]) {
      const double reduced = reduced_cost(col, search_.distances()[node]);
      if (!(reduced < enough)) continue;
      best_.push(-reduced);
      if (++found > out.query.beyond) enough = -best_.pop();
    }
  }
  if (search_.frontier() == kInfinity) enough = kInfinity;
  out.floor = enough;
  return collect(row, out,
                 [&](Index col, double distance) { return reduced_cost(col, distance) <= enough; });
}

void RouteRows::start(Index row, const double* potential) const {
  skips_columns_read_ ? search_.close_reached() : search_.restart(cutoff_ + tolerance_, potential);
  search_.offer(routes_.row_nodes[row], 0);
}

template <class IsWanted>
Row RouteRows::collect(Index row, Search& out, IsWanted is_wanted) const {
  out.costs.clear(), out.cols.clear();
  for (const Index node : search_.reached()) {
    for (const Index col : cols_at_[node]) {
      double cost = search_.distances()[node];
      if (!is_wanted(col, cost)) continue;
      if (cost > cutoff_ - tolerance_) cost = forward_.distance(node, routes_.row_nodes[row]);
      if (cost <= cutoff_) out.costs.push_back(cost), out.cols.push_back(col);
    }
  }
  return out.as_row();
}

}  // namespace warmlap
