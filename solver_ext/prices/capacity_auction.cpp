#include "prices/capacity_auction.hpp"

#include <algorithm>
#include <cmath>

#include "core/select.hpp"
#include "core/stopwatch.hpp"
#include "core/total.hpp"
#include "lists/tighten.hpp"

namespace warmlap {
namespace {

// A list has this many candidates beyond those that its row needs.
constexpr Index kListed = 20;
// A row bids from a stale list until its best is this many epsilons above the floor.
constexpr double kStalenessWithCapacities = 8;
// A row keeps a column into the next phase while that is within this many epsilons of its best.
constexpr double kContentWithCapacities = 2;
// A rescan counts as this many bids.
constexpr Count kBidsPerRescan = 4;
// Scaling goes down to at least this many gaps, over the pairs of a column,
constexpr double kCoarsestEnd = 0.05;
// and no further below that than by this factor.
constexpr double kFinest = 1e-4;
// The auction's own limit lies above the costs by this many times a row's widest range.
constexpr double kLimitOverRange = 32;
// Ties are many if this share of the rows like their whole list alike, or this share list an equal
// cost.
constexpr double kManyAtTheFloor = 0.1, kManyWithEqualCosts = 0.6;
// Differences below this share of a cost say nothing of the scale.
constexpr double kNegligibleShare = 0x1p-40;

constexpr Index kMeasuredRows = 16;
constexpr Index kMeasuredColumns = 64;

}  // namespace

CapacityAuction::CapacityAuction(const Task& task, const Capacities& capacities,
                                 Vector<double> price)
    : Bidding(task, false),
      capacities_(capacities),
      price_(std::move(price)),
      picker_(task, price_),
      bidders_(task.source.rows),
      bids_(task.source.cols) {
  Stopwatch watch(task.stats.scan_seconds);
  price_.resize(task.source.cols);
  for (Index col = 0; col < task.source.cols; ++col) {
    if (capacities.cols[col] == 0) price_[col] = -kInfinity;
  }
  picker_.note_prices();
  measure();
  picker_.sweep([&](Index row) { rescan(row); });
}

void CapacityAuction::measure() {
  const RowSource& source = task.source;
  Vector<double> gaps, rises, lowest, buffer;
  const Index count = std::min(source.rows, kMeasuredRows);
  for (Index k = 0; k < count; ++k) {
    const Index index = Index(Count{k} * source.rows / count);
    picker_.pick(index, kGapCandidates + 1);
    const Vector<Offer>& best = picker_.offers;
    if (best.empty()) continue;
    if (best.back().reduced > best[0].reduced)
      gaps.push_back((best.back().reduced - best[0].reduced) / (best.size() - 1));
    const Row row = source.row(index, buffer);
    task.count_read(row);
    lowest.push_back(best[0].cost);
    for (Index at = 0; at < row.size; at += 1 + row.size / kMeasuredColumns) {
      const double rise = std::abs(cost_at(row, at) - best[0].cost);
      if (cost_at(row, at) < task.limit && rise > kNegligibleShare * std::abs(best[0].cost))
        rises.push_back(rise);
    }
    for (const Offer& offer : best) {
      const double rise = std::abs(offer.cost - best[0].cost);
      if (rise > kNegligibleShare * std::abs(best[0].cost)) rises.push_back(rise);
    }
  }
  if (rises.empty()) return;
  std::sort(rises.begin(), rises.end());
  rises.erase(
      std::lower_bound(rises.begin(), rises.end(), first_jump(rises, rises[rises.size() / 32])),
      rises.end());
  if (rises.empty()) return;
  const double smallest = rises[0], widest = rises.back();
  const double spread = median(rises), gap = median(gaps);
  const double highest = median(lowest) + widest;
  if (!(std::abs(highest) + widest < kLargestSafeNumber)) return;
  scales = {gap > kNegligibleShare * spread ? std::min(gap, spread) : smallest / kGapCandidates,
            spread, 0};
  limit_ = std::min(task.limit, highest + kLimitOverRange * widest);
}

double CapacityAuction::coarsest_end() const {
  return kCoarsestEnd * scales.gap / std::max(1.0, double(capacities_.most_pairs()) / bids_.size());
}

double CapacityAuction::resolution() const { return kFinest * coarsest_end(); }

bool CapacityAuction::has_settled(double change) const {
  return epsilon_ <= coarsest_end() &&
         std::abs(cost() - cost_before_) <= change * capacities_.most_pairs();
}

bool CapacityAuction::run_phase(double epsilon, Budget budget) {
  Stopwatch watch(task.stats.auction_seconds);
  cost_before_ = cost();
  epsilon_ = epsilon;
  task.interrupt.report_a_round();
  renew_bids();
  Count pairs = 0;
  for (const Bidder& bidder : bidders_) pairs += std::max(1, bidder.held + bidder.free);
  const double last = work_ + budget.bids * pairs;
  Vector<Index> round;
  double top_step = epsilon;
  do {
    while (!waiting_.empty()) {
      if (work_ > last) return false;
      task.interrupt.report("bidding", bidders_.size() - waiting_.size(), bidders_.size());
      round.swap(waiting_);
      waiting_.clear();
      for (std::size_t k = 0; k < round.size(); ++k) {
        if (k + 4 < round.size()) __builtin_prefetch(&bidders_[round[k + 4]]);
        if (k + 2 < round.size()) {
          const Candidate* list = bidders_[round[k + 2]].list.data();
          for (Index at = 0; at < kListed + 4; at += 4) __builtin_prefetch(list + at);
        }
        bid(round[k]);
      }
    }
  } while (lower_top(top_step *= kTopStepGrowth));
  return true;
}

template <class Pick>
void CapacityAuction::without_held(const Bidder& bidder, Pick pick) {
  if (epsilon_ > 0) picker_.catch_up();
  work_ += kBidsPerRescan;
  hidden_.resize(bidder.held);
  for (Index k = 0; k < bidder.held; ++k)
    hidden_[k] = std::exchange(price_[bidder.list[k].col], -kInfinity);
  pick();
  for (Index k = 0; k < bidder.held; ++k) price_[bidder.list[k].col] = hidden_[k];
}

// Of the pairs that are held, each less the limit.
double CapacityAuction::cost() const {
  Total total;
  for (const Bidder& bidder : bidders_) {
    for (Index k = 0; k < bidder.held; ++k) total.add(bidder.list[k].cost - limit_);
  }
  return total.value();
}

bool CapacityAuction::has_many_ties() const {
  double at_the_floor = 0, with_equal_costs = 0;
  for (const Bidder& bidder : bidders_) {
    const auto others = bidder.list.begin() + bidder.held;
    at_the_floor += std::any_of(bidder.list.begin(), others, [&](const Candidate& held) {
      return held.cost - price_[held.col] > bidder.floor - epsilon_;
    });
    const auto cost_the_same = [](const Candidate& a, const Candidate& b) {
      return a.cost == b.cost;
    };
    with_equal_costs += std::find_first_of(bidder.list.begin(), others, others, bidder.list.end(),
                                           cost_the_same) != others;
  }
  return at_the_floor > kManyAtTheFloor * bidders_.size() ||
         with_equal_costs > kManyWithEqualCosts * bidders_.size();
}

struct CapacityAuction::Holdings {
  std::optional<Payment> payment(Index row) const {
    const Bidder& bidder = auction.bidders_[row];
    const bool is_at_dummy = bidder.held < auction.capacities_.rows[row];
    if (!is_at_dummy && bidder.held == 0) return {};
    double paid = is_at_dummy ? limit - top : -kInfinity, size = 0;
    for (Index k = 0; k < bidder.held; ++k) {
      const auto [cost, col] = bidder.list[k];
      paid = std::max(paid, cost - price[col]);
      size = std::max(size, std::abs(cost) + std::abs(price[col]));
    }
    return Payment{paid, is_at_dummy ? std::abs(paid) : size, is_at_dummy};
  }

  template <class Visit>
  bool for_each_other_below(Index row, double threshold, Visit visit) {
    Bidder& bidder = auction.bidders_[row];
    for (Index k = bidder.held; k < Index(bidder.list.size()); ++k)
      visit(bidder.list[k].col, bidder.list[k].cost);
    if (!(bidder.floor < threshold)) return false;
    auction.without_held(bidder, [&] { auction.picker_.pick_below(row, threshold); });
    for (const Offer& offer : auction.picker_.offers) visit(offer.col, offer.cost);
    bidder.floor = threshold;
    return true;
  }

  template <class Visit>
  void for_each_holder(Index col, Visit visit) const {
    for (const Bid& bid : auction.bids_[col]) visit(bid.row);
  }

  double lowest_spare_price() const { return auction.lowest_price_with_room(); }

  CapacityAuction& auction;
  Vector<double>& price = auction.price_;
  double& top = auction.top_;
  const double limit = auction.limit_;
};

// It forgives half of what the exact solve does, which leaves that a margin.
bool CapacityAuction::tighten() {
  Stopwatch watch(task.stats.auction_seconds);
  Holdings holdings{*this};
  return Tightening(task, holdings, kForgivenRoundings / 2).run();
}

Guess CapacityAuction::guess(bool with_pairs) const {
  Guess guess{price_, {}, limit_};
  for (double& price : guess.price) price -= top_;
  for (Index row = 0; with_pairs && row < Index(bidders_.size()); ++row) {
    for (Index k = 0; k < bidders_[row].held; ++k)
      guess.pairs.push_back({row, bidders_[row].list[k].col, 0});
  }
  return guess;
}

void CapacityAuction::wake(Index row) {
  if (!std::exchange(is_waiting_[row], true)) waiting_.push_back(row);
}

double CapacityAuction::lowest_price_with_room() const {
  double lowest = top_;
  for (Index col = 0; col < Index(bids_.size()); ++col) {
    if (Count(bids_[col].size()) < capacities_.cols[col]) lowest = std::min(lowest, price_[col]);
  }
  return lowest;
}

inline BestTwo CapacityAuction::best_two(const Bidder& bidder) const {
  BestTwo found{kInfinity, kInfinity, 0};
  for (Index k = bidder.held, size = Index(bidder.list.size()); k < size; ++k) {
    const double reduced = bidder.list[k].cost - price_[bidder.list[k].col];
    found.position += (k - found.position) * (reduced < found.best);
    found.second = std::min(found.second, std::max(reduced, found.best));
    found.best = std::min(found.best, reduced);
  }
  return found;
}

void CapacityAuction::rescan(Index row) {
  Bidder& bidder = bidders_[row];
  bidder.list.resize(bidder.held);
  const Count wanted = epsilon_ > 0 ? bidder.free : capacities_.rows[row];
  const Index count = kListed + Index(wanted > 4 ? std::min<Count>(wanted, 4 * kListed) : 0);
  without_held(bidder, [&] { bidder.floor = picker_.pick(row, count, Picker::kInAnyOrder); });
  bidder.list.reserve(bidder.held + picker_.offers.size());
  for (const Offer& offer : picker_.offers) bidder.list.push_back({offer.cost, offer.col});
}

// Old bids were made with a larger epsilon, and against other prices.
void CapacityAuction::renew_bids() {
  for (Vector<Bid>& bids : bids_) bids.clear();
  waiting_.clear();
  is_waiting_.assign(bidders_.size(), false);
  for (Index row = 0; row < Index(bidders_.size()); ++row) {
    Bidder& bidder = bidders_[row];
    const double other = std::min(
        {best_two(bidder).best, bidder.floor + kStalenessWithCapacities * epsilon_, dummy()});
    for (Index k = bidder.held; k-- > 0;) {
      const auto [cost, col] = bidder.list[k];
      const double paid = cost - price_[col];
      if (paid > other + kContentWithCapacities * epsilon_) {
        std::swap(bidder.list[k], bidder.list[--bidder.held]);
      } else {
        const double lead = std::clamp(std::min(other, bidder.floor) - paid, 0.0, scales.spread);
        bids_[col].push_back({price_[col] - lead, row});
      }
    }
    bidder.free = Index(capacities_.rows[row] - bidder.held);
    if (bidder.free > 0) wake(row);
  }
  for (Vector<Bid>& bids : bids_) std::make_heap(bids.begin(), bids.end());
  task.interrupt.poll(Count{kLanes} * bidders_.size());
}

// A row that outbids itself waits for its next turn.
inline void CapacityAuction::bid(Index row) {
  Bidder& bidder = bidders_[row];
  is_waiting_[row] = false;
  for (Index turns = bidder.free; turns > 0; --turns) {
    ++work_, ++task.stats.bids;
    task.interrupt.poll(kLanes + bidder.list.size());
    BestTwo offer = best_two(bidder);
    if (std::min(offer.best, dummy()) > bidder.floor + kStalenessWithCapacities * epsilon_) {
      rescan(row);
      offer = best_two(bidder);
    }
    if (!(offer.best < dummy())) {
      bidder.free = 0;
      return;
    }
    const double reach = std::max(scales.spread, kReach * epsilon_);
    const double lead =
        std::clamp(std::min({offer.second, bidder.floor, dummy()}) - offer.best, 0.0, reach);
    const Index col = bidder.list[offer.position].col;
    std::swap(bidder.list[offer.position], bidder.list[bidder.held++]);
    --bidder.free;
    Vector<Bid>& bids = bids_[col];
    bids.push_back({price_[col] - (lead + epsilon_), row});
    std::push_heap(bids.begin(), bids.end());
    if (Count(bids.size()) <= capacities_.cols[col]) continue;
    drop_weakest(col);
    price_[col] = bids.front().price;
  }
}

inline void CapacityAuction::drop_weakest(Index col) {
  Vector<Bid>& bids = bids_[col];
  std::pop_heap(bids.begin(), bids.end());
  const Index row = bids.back().row;
  bids.pop_back();
  Bidder& loser = bidders_[row];
  Index k = 0;
  while (loser.list[k].col != col) ++k;
  std::swap(loser.list[k], loser.list[--loser.held]);
  ++loser.free, wake(row);
}

// Returns false once every column with room is within epsilon of the top.
bool CapacityAuction::lower_top(double step) {
  const double lowest = lowest_price_with_room();
  if (!(lowest < top_ - epsilon_)) return false;
  top_ = std::max(lowest, top_ - step);
  for (Index col = 0; col < Index(bids_.size()); ++col) {
    price_[col] = std::min(price_[col], top_);
    while (!bids_[col].empty() && bids_[col].front().price > top_) drop_weakest(col);
  }
  for (Index row = 0; row < Index(bidders_.size()); ++row) {
    Bidder& bidder = bidders_[row];
    bidder.free = Index(capacities_.rows[row] - bidder.held);
    if (bidder.free > 0) wake(row);
  }
  work_ += bidders_.size() / kLanes + 1;
  return true;
}

}  // namespace warmlap
