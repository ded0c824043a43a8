#include "sources/routes.hpp"

#include <algorithm>

namespace warmlap {
namespace {

// Two sums along one path, in different orders, differ by far less than this share.
constexpr double kSumsAgree = 0x1p-32;

}  // namespace

RouteRows::RouteRows(Index rows, Index cols, RouteCosts costs, bool backward, double cutoff)
    : RowSource(rows, cols, 1),
      roads_(*costs.roads),
      row_nodes_(backward ? costs.col_nodes : costs.row_nodes),
      col_nodes_(backward ? costs.row_nodes : costs.col_nodes),
      backward_(backward),
      cutoff_(cutoff),
      doubt_(backward && cutoff < kInfinity && !roads_.has_exact_sums()
                 ? kSumsAgree * std::abs(cutoff)
                 : 0),
      cols_at_(roads_.nodes, cols, [&](Index col) { return col_nodes_[col]; }),
      ahead_(roads_, !backward),
      search_(roads_, backward),
      check_(roads_, false) {}

void RouteRows::read(Index row, Index, std::vector<double>&, Row* out) const {
  start(row, nullptr);
  search_.finish();
  *out = collect(row, whole_, [](Index, double) { return true; });
}

// With a cutoff, what a search finds depends on where it started.
void RouteRows::skip_columns_read() {
  search_.restart();
  skips_columns_read_ = cutoff_ == kInfinity;
}

void RouteRows::note_prices(const std::vector<double>& price, Interrupt&) {
  ahead_.restart();
  deepest_price_ = 0;
  for (Index col = 0; col < cols; ++col) {
    ahead_.offer(col_nodes_[col], -price[col]);
    if (price[col] > -kInfinity) deepest_price_ = std::max(deepest_price_, std::abs(price[col]));
  }
  ahead_.finish();
  nodes_searched_ += ahead_.reached().size();
}

Row RouteRows::excerpt(Index row, const std::vector<double>& price, Excerpt& out) const {
  start(row, ahead_.distances().data());
  // A price may be raised for one read, and the search does not know it.
  const auto reduced_cost = [&](Index col, double distance) {
    return distance + std::max(-price[col], ahead_.distances()[col_nodes_[col]]);
  };
  best_.clear();
  Index found = 0;
  const bool has_reach = out.wish.reach > -kInfinity;
  double enough = has_reach ? out.wish.reach : kInfinity;
  while (search_.frontier() < kInfinity) {
    const double rounding = kSumsAgree * (std::abs(search_.frontier()) + deepest_price_);
    if (search_.frontier() - rounding > enough) break;
    const Index node = search_.step();
    if (node == kFree || has_reach) continue;
    for (const Index col : cols_at_[node]) {
      const double reduced = reduced_cost(col, search_.distances()[node]);
      if (!(reduced < enough)) continue;
      best_.push(-reduced);
      if (++found > out.wish.beyond) enough = -best_.pop();
    }
  }
  if (search_.frontier() == kInfinity) enough = kInfinity;
  out.floor = enough;
  return collect(row, out,
                 [&](Index col, double distance) { return reduced_cost(col, distance) <= enough; });
}

void RouteRows::start(Index row, const double* ahead) const {
  skips_columns_read_ ? search_.close_reached() : search_.restart(cutoff_ + doubt_, ahead);
  search_.offer(row_nodes_[row], 0);
}

template <class IsWanted>
Row RouteRows::collect(Index row, Excerpt& out, IsWanted is_wanted) const {
  out.costs.clear(), out.cols.clear();
  // An empty row's columns must not be null, which stands for a full one.
  out.cols.reserve(1);
  for (const Index node : search_.reached()) {
    for (const Index col : cols_at_[node]) {
      const double distance = search_.distances()[node];
      if (!is_wanted(col, distance)) continue;
      const double cost = as_driven(distance, node, row_nodes_[row]);
      if (cost <= cutoff_) out.costs.push_back(cost), out.cols.push_back(col);
    }
  }
  nodes_searched_ += search_.reached().size();
  return {out.costs.data(), out.cols.data(), Index(out.cols.size()), false, 1};
}

// Which side of the cutoff a path is on must not depend on the direction of the search.
double RouteRows::as_driven(double distance, Index from, Index to) const {
  if (!(distance > cutoff_ - doubt_)) return distance;
  check_.restart(cutoff_);
  check_.offer(from, 0);
  check_.finish();
  nodes_searched_ += check_.reached().size();
  const double driven = check_.distances()[to];
  return driven >= cutoff_ ? driven : std::min(distance, cutoff_);
}

}  // namespace warmlap
