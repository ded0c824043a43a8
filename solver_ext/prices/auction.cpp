#include "prices/auction.hpp"

#include <algorithm>

#include "core/stopwatch.hpp"

namespace warmlap {
namespace {

// A row keeps its column into the next phase while that is within this many epsilons of its best.
constexpr double kContent = 4;
// A row bids from a stale list until its best is this many epsilons above the floor.
constexpr double kStaleness = 4;
// Or this many, while its best is still one of its inner candidates. The prices around it have then
// most likely fallen together, which changes nobody's mind.
constexpr double kInnerStaleness = 25;
// With a lead of this many epsilons a row stops just short of its second best, and so stays tight.
constexpr double kClearLead = 4;
constexpr double kJustShort = 1.0 / 64;
// A row's reach is a spread, or this many epsilons if that is more. No bid is larger, which keeps a
// stand-in, as the second best, out of the price.
constexpr double kReach = 8;
// A row whose best is this many reaches above what the starting prices can explain is in a price
// war that may never end, as in an infeasible problem. It is left to the exact finish.
constexpr double kHopeless = 32;
// The top comes down in steps that grow by this factor. A leap would flatten the prices above it.
constexpr double kTopStepGrowth = 1.5;
// A bid must move any price by this many roundings.
constexpr double kRoundings = 2;
// Lists are fetched this many rows ahead.
constexpr Index kAhead = 4;

}  // namespace

Auction::Auction(Market& market)
    : scales(measure_scales(market.task, market.lists, market.matching)),
      market_(market),
      task_(market.task),
      lists_(market.lists),
      matching_(market.matching),
      deepest_start_(-*std::min_element(matching_.price.begin(), matching_.price.end())),
      reach_(scales.spread) {}

bool Auction::run_phase(double epsilon, Budget budget) {
  Stopwatch watch(task_.stats.auction_seconds);
  epsilon_ = epsilon;
  reach_ = std::max(reach_, kReach * epsilon);
  const double rows = matching_.rows();
  const std::int64_t last_bid = task_.stats.bids + std::int64_t(budget.bids * rows);
  const std::size_t left_free = std::size_t(budget.rows_left_free * rows);
  rescans_left_ = std::int64_t(budget.rescans * rows);
  release_unhappy_rows();
  std::vector<Index> bidders;
  double top_step = epsilon_;
  do {
    for (bidders = matching_.free_rows(); bidders.size() > left_free;) {
      if (task_.stats.bids > last_bid || !run_round(bidders)) return false;
    }
  } while (bidders.empty() && task_.may_spare_columns() && lower_top(top_step *= kTopStepGrowth));
  return true;
}

double Auction::resolution() const {
  const double deepest = -*std::min_element(matching_.price.begin(), matching_.price.end());
  return std::max(scales.resolution, kRoundings * kRounding * deepest);
}

// Each bids once, and those who are outbid take their place. Returns false if the rescans ran out.
bool Auction::run_round(std::vector<Index>& bidders) {
  const Index count = Index(bidders.size());
  Index outbid = 0, turn = 0;
  for (; turn < count && rescans_left_ >= 0; ++turn) {
    if (turn + kAhead < count) lists_.prefetch(bidders[turn + kAhead]);
    const Index loser = bid(bidders[turn]);
    if (outbid < kAhead && loser != kFree) lists_.prefetch(loser);
    bidders[outbid] = loser;
    outbid += loser != kFree;
  }
  bidders.resize(outbid);
  task_.stats.bids += turn;
  task_.interrupt.poll(std::int64_t{kLanes} * turn);
  return rescans_left_ >= 0;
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
    if (row + kAhead < matching_.rows()) lists_.prefetch(row + kAhead);
    const Index col = matching_.col_of_row[row];
    if (col == kFree) continue;
    const double own = col == kExited ? exit : matching_.pair_cost[row] - matching_.price[col];
    const BestTwo offer = lists_.best_two(row);
    if (is_stale(lists_[row], offer, own) ||
        own > std::min(offer.best, exit) + kContent * epsilon_) {
      market_.release(row);
    }
  }
}

inline bool Auction::is_stale(const List& list, const BestTwo& offer, double paid) const {
  const double epsilons[] = {kStaleness, kInnerStaleness};
  return paid > list.floor + epsilons[list.inner >> offer.position & 1] * epsilon_;
}

// Returns the row that was outbid, or kFree.
inline Index Auction::bid(Index row) {
  const List& list = lists_[row];
  const double exit = task_.limit - matching_.top;
  BestTwo offer = lists_.best_two(row);
  if (is_stale(list, offer, std::min(offer.best, exit))) {
    market_.rescan(row);
    --rescans_left_;
    offer = lists_.best_two(row);
  }
  if (task_.has_exit() && exit <= offer.best) {
    market_.take_exit(row);
    return kFree;
  }
  const double hopeless = list.lowest_cost - matching_.top + deepest_start_ + kHopeless * reach_;
  if (!(offer.best < hopeless)) return kFree;

  const double second =
      std::max(offer.best, std::min({offer.second, list.floor, exit, offer.best + reach_}));
  // A table, since no branch predictor could tell. Adding the step first rounds it like the costs,
  // so that prices have no finer digits than they.
  const double steps[] = {epsilon_, -kJustShort * epsilon_};
  const double raised = second + steps[second - offer.best > kClearLead * epsilon_];
  return market_.take(row, offer.position, raised - offer.best);
}

}  // namespace warmlap
