#include "prices/auction.hpp"

#include <algorithm>
#include <new>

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
// A row whose best is this many reaches above what the starting prices can explain is in a price
// war that may never end, as in an infeasible problem. It is left to the exact finish.
constexpr double kHopeless = 32;
// A bid must move any price by this many roundings.
constexpr double kRoundingsInABid = 2;
// The lists of the smallest district fit the second cache.
constexpr int kSmallestDistrictBits = 11;
// Each size of district may take this share of a phase's budget.
constexpr double kDistrictShare = 0.25;
// This many rows look at their lists before any of them bids, so that the looks can overlap.
constexpr Index kBatch = 8;
// Lists are fetched this many rows ahead.
constexpr Index kAhead = 4;

}  // namespace

Auction::Auction(Market& market)
    : Bidding(market.task, !market.task.source.full()),
      market_(market),
      lists_(market.lists),
      matching_(market.matching),
      deepest_start_(-*std::min_element(matching_.price.begin(), matching_.price.end())) {
  scales = measure_scales(task, lists_, matching_);
  reach_ = scales.spread;
}

Auction::Auction(const Auction& whole, Market& district)
    : Bidding(district.task, !district.task.source.full()),
      market_(district),
      lists_(district.lists),
      matching_(district.matching),
      deepest_start_(whole.deepest_start_),
      reach_(whole.reach_) {
  scales = whole.scales, epsilon_ = whole.epsilon_;
}

bool Auction::run_phase(double epsilon, Budget budget) {
  Stopwatch watch(task.stats.auction_seconds);
  epsilon_ = epsilon;
  task.interrupt.report_a_round();
  reach_ = std::max(reach_, kReach * epsilon);
  const double rows = matching_.rows();
  const std::int64_t last_bid = task.stats.bids + std::int64_t(budget.bids * rows);
  const std::size_t left_free = std::size_t(budget.rows_left_free * rows);
  rescans_left_ = std::int64_t(budget.rescans * rows);
  cols_before_ = matching_.col_of_row, costs_before_ = matching_.pair_cost;
  release_unhappy_rows();
  Vector<Index> bidders;
  double top_step = epsilon_;
  do {
    bidders = matching_.free_rows();
    task.interrupt.report("bidding", matching_.rows() - bidders.size(), matching_.rows());
    bid_in_districts(budget, bidders);
    while (bidders.size() > left_free) {
      task.interrupt.report("bidding", matching_.rows() - bidders.size(), matching_.rows());
      if (task.stats.bids > last_bid || !run_round(bidders)) return false;
    }
  } while (bidders.empty() && task.may_spare_columns() && lower_top(top_step *= kTopStepGrowth));
  return true;
}

// In a square it is counted at today's prices, so that it matters little which rows are left free.
bool Auction::has_settled(double change) const {
  const auto reduced = [&](Index col, double cost) {
    return col < 0 ? task.limit : task.may_spare_columns() ? cost : cost - matching_.price[col];
  };
  double total = 0;
  for (Index row = 0; row < matching_.rows(); ++row) {
    if (cols_before_[row] == kFree || matching_.col_of_row[row] == kFree) continue;
    total += reduced(matching_.col_of_row[row], matching_.pair_cost[row]) -
             reduced(cols_before_[row], costs_before_[row]);
  }
  return std::abs(total) <= change * matching_.rows();
}

double Auction::resolution() const {
  const double deepest = -*std::min_element(matching_.price.begin(), matching_.price.end());
  return std::max(scales.resolution, kRoundingsInABid * kRounding * deepest);
}

void Auction::bid_in_districts(Budget budget, Vector<Index>& bidders) {
  market_.in_districts(kSmallestDistrictBits, bidders, [&](Market& market, Vector<Index>& own) {
    Auction local(*this, market);
    const double size = market.lists.district_size();
    local.rescans_left_ = std::int64_t(kDistrictShare * budget.rescans * size);
    while (own.size() > budget.rows_left_free * size / 2 &&
           market.task.stats.bids < kDistrictShare * budget.bids * size && local.run_round(own)) {
    }
    own.insert(own.end(), local.waiting_.begin(), local.waiting_.end());
  });
}

// Each bids once, and those who are outbid take their place. Returns false if the rescans ran out.
bool Auction::run_round(Vector<Index>& bidders) {
  const Index count = Index(bidders.size());
  Index outbid = 0, turn = 0;
  while (turn < count && rescans_left_ >= 0) {
    const Index size = std::min(kBatch, count - turn);
    BestTwo offers[kBatch];
    for (Index k = 0; k < size; ++k) {
      const Index row = bidders[turn + k];
      // In place, since a copy would wait for the look to end.
      if (lists_.is_local(row)) new (offers + k) BestTwo(lists_.best_two(row));
    }
    for (Index k = 0; k < size; ++k) {
      if (turn + kBatch < count) lists_.prefetch(bidders[turn + kBatch]);
      const Index loser = bid(bidders[turn++], offers[k]);
      if (outbid < kBatch && loser != kFree) lists_.prefetch(loser);
      bidders[outbid] = loser;
      outbid += loser != kFree;
    }
  }
  bidders.erase(bidders.begin() + outbid, bidders.begin() + turn);
  task.stats.bids += turn;
  task.interrupt.poll(std::int64_t{kLanes} * turn);
  return rescans_left_ >= 0;
}

// Returns false once every spare column is within epsilon of the top.
bool Auction::lower_top(double step) {
  const double lowest = matching_.lowest_spare_price();
  if (!(lowest < matching_.top - epsilon_)) return false;
  return market_.lower_top_to(std::max(lowest, matching_.top - step));
}

void Auction::release_unhappy_rows() {
  const double dummy = task.limit - matching_.top;
  Vector<char> is_unhappy(matching_.rows());
  const auto judge = [&](Index row) {
    if (matching_.col_of_row[row] == kFree) return false;
    const double own = paid_by(row);
    const BestTwo offer = lists_.best_two(row);
    const bool stale = is_stale(lists_[row], offer, own);
    is_unhappy[row] = stale || own > std::min(offer.best, dummy) + kContent * epsilon_;
    return stale;
  };
  if (task.source.has_a_tree()) {
    market_.rescan_where(judge);
  } else {
    for (Index row = 0; row < matching_.rows(); ++row) {
      if (row + kAhead < matching_.rows()) lists_.prefetch(row + kAhead);
      task.interrupt.poll(kLanes);
      judge(row);
    }
  }
  for (Index row = 0; row < matching_.rows(); ++row) {
    if (is_unhappy[row]) market_.release(row);
  }
}

inline double Auction::paid_by(Index row) const {
  const Index col = matching_.col_of_row[row];
  return col == kAtDummy ? task.limit - matching_.top
                         : matching_.pair_cost[row] - matching_.price[col];
}

inline bool Auction::is_stale(const List& list, const BestTwo& offer, double paid) const {
  const double epsilons[] = {kStaleness, kInnerStaleness};
  return paid > list.floor + epsilons[list.inner >> offer.position & 1] * epsilon_;
}

// Returns the row that was outbid, or kFree. `offer` may date from before the last few bids.
inline Index Auction::bid(Index row, BestTwo& offer) {
  const List& list = lists_[row];
  const double dummy = task.limit - matching_.top;
  const auto wait = [&] { return waiting_.push_back(row), kFree; };
  if (!lists_.is_local(row)) return wait();
  if (offer.best < kInfinity &&
      list.cost(offer.position) - matching_.price[list.col(offer.position)] != offer.best)
    offer = lists_.best_two(row);
  if (is_stale(list, offer, std::min(offer.best, dummy))) {
    market_.rescan(row);
    --rescans_left_;
    if (!lists_.is_local(row)) return wait();
    offer = lists_.best_two(row);
  }
  if (task.has_limit() && dummy <= offer.best) {
    market_.take_dummy(row);
    return kFree;
  }
  const double hopeless = list.lowest_cost - matching_.top + deepest_start_ + kHopeless * reach_;
  if (!(offer.best < hopeless)) return kFree;

  const double second =
      std::max(offer.best, std::min({offer.second, list.floor, dummy, offer.best + reach_}));
  // A table, since no branch predictor could tell. Adding the step first rounds it like the costs,
  // so that prices have no finer digits than they.
  const double steps[] = {epsilon_, -kJustShort * epsilon_};
  const double raised = second + steps[second - offer.best > kClearLead * epsilon_];
  return market_.take(row, offer.position, raised - offer.best);
}

}  // namespace warmlap
