#include "prices/auction.hpp"

#include <algorithm>
#include <cmath>

#include "core/stopwatch.hpp"

namespace warmlap {
namespace {

// A row keeps its column into the next phase while that is within this many epsilons of its best.
constexpr double kContent = 4;
// A row bids from a stale list until its best is this many epsilons above the floor. Most of that
// staleness is a fall in all prices together, which changes nobody's mind.
constexpr double kStaleness = 5;
// With a lead of this many epsilons a row stops just short of its second best, and so stays tight.
constexpr double kClearLead = 2;
constexpr double kJustShort = 1.0 / 64;
// A row whose best is this many spreads above what the starting prices can explain is in a price
// war that may never end, as in an infeasible problem. It is left to the exact finish.
constexpr double kHopeless = 32;
// The top comes down in steps that grow by this factor. A leap would flatten the prices above it.
constexpr double kTopStepGrowth = 1.5;
// A phase is first judged when it has spent this share of its rescans.
constexpr double kEarlyLook = 0.15;

}  // namespace

Auction::Auction(Market& market)
    : scales(measure_scales(market.task, market.lists, market.matching)),
      market_(market),
      task_(market.task),
      lists_(market.lists),
      matching_(market.matching),
      hopeless_rise_(kHopeless * scales.spread -
                     *std::min_element(matching_.price.begin(), matching_.price.end())) {}

bool Auction::run_phase(double epsilon, Budget budget) {
  Stopwatch watch(task_.stats.auction_seconds);
  epsilon_ = epsilon;
  const double rows = matching_.rows();
  const std::int64_t last_bid = task_.stats.bids + std::int64_t(budget.bids * rows);
  rescans_left_ = std::int64_t(budget.rescans * rows);
  release_unhappy_rows();
  std::vector<Index> bidders, outbid;
  double top_step = epsilon_;
  do {
    for (bidders = matching_.free_rows(); bidders.size() > budget.rows_left_free * rows;) {
      for (std::size_t k = 0; k < bidders.size(); ++k) {
        if (++task_.stats.bids > last_bid || rescans_left_ < 0) return false;
        if (k + 2 < bidders.size()) lists_.prefetch(bidders[k + 2]);
        if (const Index loser = bid(bidders[k]); loser != kFree) outbid.push_back(loser);
      }
      task_.interrupt.poll(std::int64_t{kLanes} * bidders.size());
      const bool spent_much = rescans_left_ < (1 - kEarlyLook) * budget.rescans * rows;
      if (spent_much && outbid.size() > budget.rows_free_early * rows) return false;
      bidders.swap(outbid);
      outbid.clear();
    }
  } while (bidders.empty() && task_.may_spare_columns() && lower_top(top_step *= kTopStepGrowth));
  return true;
}

// Returns false once every spare column is within epsilon of the top.
bool Auction::lower_top(double step) {
  const double lowest = matching_.lowest_spare_price();
  if (!(lowest < matching_.top - epsilon_)) return false;
  return market_.lower_top_to(std::max(lowest, matching_.top - step));
}

void Auction::release_unhappy_rows() {
  const double exit = task_.limit - matching_.top;
  for (Index row = 0; row < matching_.rows(); ++row) {
    if (row + 2 < matching_.rows()) lists_.prefetch(row + 2);
    const Index col = matching_.col_of_row[row];
    if (col == kFree) continue;
    const double own = col == kExited ? exit : matching_.pair_cost[row] - matching_.price[col];
    if (own > lists_[row].floor + kStaleness * epsilon_ ||
        own > std::min(lists_.best_two(row).best, exit) + kContent * epsilon_) {
      market_.release(row);
    }
  }
}

// Returns the row that was outbid, or kFree.
Index Auction::bid(Index row) {
  const auto& list = lists_[row];
  const double exit = task_.limit - matching_.top;
  BestTwo offer = lists_.best_two(row);
  if (std::min(offer.best, exit) > list.floor + kStaleness * epsilon_) {
    market_.rescan(row);
    --rescans_left_;
    offer = lists_.best_two(row);
  }
  if (task_.has_exit() && exit <= offer.best) {
    market_.take_exit(row);
    return kFree;
  }
  if (!(offer.best < lists_.row_minima()[row] - matching_.top + hopeless_rise_)) return kFree;

  // The cap keeps a stand-in for infinity, as the second best, out of the price.
  const double second = std::min({offer.second, list.floor, exit, offer.best + scales.spread});
  // Adding epsilon first rounds it like the costs, so that prices have no finer digits than they.
  const double raised = second - offer.best > kClearLead * epsilon_
                            ? second - kJustShort * epsilon_
                            : std::max(second, offer.best) + epsilon_;
  const Index loser = market_.take(row, offer.position, raised - offer.best);
  if (loser != kFree) lists_.prefetch(loser);
  return loser;
}

}  // namespace warmlap
