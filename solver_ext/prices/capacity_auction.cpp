#include "prices/capacity_auction.hpp"

#include <algorithm>
#include <cmath>

#include "core/stopwatch.hpp"
#include "core/total.hpp"
#include "prices/scales.hpp"

namespace warmlap {
namespace {

// A list has this many candidates beyond those that its row needs.
constexpr Index kListed = 20;
// A row bids from a stale list until its best is this many epsilons above the floor.
constexpr double kStaleness = 8;
// A row keeps a column into the next phase while that is within this many epsilons of its best.
constexpr double kContent = 2;
// No bid is larger than a spread, or this many epsilons. That keeps stand-ins out of the prices.
constexpr double kReach = 8;
// The top comes down in steps that grow by this factor. A leap would flatten the prices above it.
constexpr double kTopStepGrowth = 1.5;
// A rescan counts as this many bids.
constexpr Count kBidsPerRescan = 4;
// Levelling gives up after this many bids' work for each row, and ignores this many roundings.
constexpr Count kLevellingBudget = 32;
constexpr double kLevelRoundings = 2;

constexpr Index kMeasuredRows = 16;
constexpr Index kMeasuredColumns = 64;
constexpr Index kGapCandidates = 8;

}  // namespace

CapacityAuction::CapacityAuction(const Task& task, const Capacities& capacities,
                                 std::vector<double> price)
    : task_(task),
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
  const RowSource& source = task_.source;
  std::vector<double> gaps, rises, lowest, buffer;
  const Index count = std::min(source.rows, kMeasuredRows);
  for (Index k = 0; k < count; ++k) {
    const Index index = Index(Count{k} * source.rows / count);
    picker_.pick(index, kGapCandidates + 1);
    const std::vector<Offer>& best = picker_.offers;
    if (best.empty()) continue;
    if (best.back().reduced > best[0].reduced)
      gaps.push_back((best.back().reduced - best[0].reduced) / (best.size() - 1));
    const Row row = source.row(index, buffer);
    task_.count_read(row);
    lowest.push_back(best[0].cost);
    for (Index at = 0; at < row.size; at += 1 + row.size / kMeasuredColumns) {
      const double rise = std::abs(cost_at(row, at) - best[0].cost);
      if (cost_at(row, at) < task_.limit && rise > 0x1p-40 * std::abs(best[0].cost))
        rises.push_back(rise);
    }
    for (const Offer& offer : best) {
      const double rise = std::abs(offer.cost - best[0].cost);
      if (rise > 0x1p-40 * std::abs(best[0].cost)) rises.push_back(rise);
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
  measures = {gap > 0x1p-40 * spread ? std::min(gap, spread) : smallest / kGapCandidates, spread,
              widest, median(lowest) + widest};
}

bool CapacityAuction::run_phase(double epsilon, double budget) {
  Stopwatch watch(task_.stats.auction_seconds);
  epsilon_ = epsilon;
  task_.interrupt.report_a_round();
  renew_bids();
  Count pairs = 0;
  for (const Bidder& bidder : bidders_) pairs += std::max(1, bidder.held + bidder.free);
  const double last = work_ + budget * pairs;
  std::vector<Index> round;
  double top_step = epsilon;
  do {
    while (!waiting_.empty()) {
      if (work_ > last) return false;
      task_.interrupt.report("bidding", bidders_.size() - waiting_.size(), bidders_.size());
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

double CapacityAuction::cost() const {
  Total total;
  for (const Bidder& bidder : bidders_) {
    for (Index k = 0; k < bidder.held; ++k) total.add(bidder.list[k].cost - limit);
  }
  return total.value();
}

double CapacityAuction::share_of_tied_rows() const {
  const auto is_tied = [&](const Bidder& bidder) {
    const auto is_at_the_floor = [&](const Candidate& held) {
      return held.cost - price_[held.col] > bidder.floor - epsilon_;
    };
    return std::any_of(bidder.list.begin(), bidder.list.begin() + bidder.held, is_at_the_floor);
  };
  return double(std::count_if(bidders_.begin(), bidders_.end(), is_tied)) / bidders_.size();
}

bool CapacityAuction::level() {
  Stopwatch watch(task_.stats.auction_seconds);
  const Count last = work_ + kLevellingBudget * Count(bidders_.size());
  double top = top_;
  waiting_.clear();
  is_waiting_.assign(bidders_.size(), false);
  for (Index row = 0; row < Index(bidders_.size()); ++row) wake(row);
  while (!waiting_.empty()) {
    for (const Index row : std::exchange(waiting_, {})) {
      if (work_ > last) return false;
      is_waiting_[row] = false;
      top = std::min(top, level_for(row));
    }
    if (!waiting_.empty() || !((top = std::min(top, lowest_price_with_room())) < top_)) continue;
    top_ = top;
    for (Index col = 0; col < Index(price_.size()); ++col) {
      if (price_[col] > top) lower_price(col, top);
    }
    for (Index row = 0; row < Index(bidders_.size()); ++row) {
      if (bidders_[row].held < capacities_.rows[row]) wake(row);
    }
    work_ += bidders_.size() / kLanes;
  }
  return true;
}

Outlook CapacityAuction::outlook(bool with_pairs) const {
  Outlook outlook{price_, limit};
  for (double& price : outlook.price) price -= top_;
  if (!with_pairs) return outlook;
  outlook.starts.push_back(0);
  for (const Bidder& bidder : bidders_) {
    for (Index k = 0; k < bidder.held; ++k) outlook.cols.push_back(bidder.list[k].col);
    outlook.starts.push_back(Index(outlook.cols.size()));
  }
  return outlook;
}

// Returns the highest top at which the exit does not tempt the row.
double CapacityAuction::level_for(Index row) {
  Bidder& bidder = bidders_[row];
  ++work_;
  task_.interrupt.poll(kLanes + bidder.list.size());
  const bool exits = bidder.held < capacities_.rows[row];
  double paid = exits ? exit() : -kInfinity, size = 0;
  for (Index k = 0; k < bidder.held; ++k) {
    const auto [cost, col] = bidder.list[k];
    paid = std::max(paid, cost - price_[col]),
    size = std::max(size, std::abs(cost) + std::abs(price_[col]));
  }
  const double threshold = paid - kLevelRoundings * kRounding * (exits ? std::abs(paid) : size);
  if (bidder.floor < threshold) {
    without_held(bidder, [&] { picker_.pick_below(row, threshold); });
    for (const Offer& offer : picker_.offers) lower_price(offer.col, offer.cost - paid);
    bidder.floor = threshold;
  }
  for (Index k = bidder.held; k < Index(bidder.list.size()); ++k) {
    const auto [cost, col] = bidder.list[k];
    if (cost - price_[col] < threshold) lower_price(col, cost - paid);
  }
  return exit() < threshold ? limit - paid : top_;
}

void CapacityAuction::lower_price(Index col, double price) {
  price_[col] = price;
  for (const Bid& bid : bids_[col]) wake(bid.row);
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
  for (std::vector<Bid>& bids : bids_) bids.clear();
  waiting_.clear();
  is_waiting_.assign(bidders_.size(), false);
  for (Index row = 0; row < Index(bidders_.size()); ++row) {
    Bidder& bidder = bidders_[row];
    const double other =
        std::min({best_two(bidder).best, bidder.floor + kStaleness * epsilon_, exit()});
    for (Index k = bidder.held; k-- > 0;) {
      const auto [cost, col] = bidder.list[k];
      const double paid = cost - price_[col];
      if (paid > other + kContent * epsilon_) {
        std::swap(bidder.list[k], bidder.list[--bidder.held]);
      } else {
        const double lead = std::clamp(std::min(other, bidder.floor) - paid, 0.0, measures.spread);
        bids_[col].push_back({price_[col] - lead, row});
      }
    }
    bidder.free = Index(capacities_.rows[row] - bidder.held);
    if (bidder.free > 0) wake(row);
  }
  for (std::vector<Bid>& bids : bids_) std::make_heap(bids.begin(), bids.end());
  task_.interrupt.poll(Count{kLanes} * bidders_.size());
}

// A row that outbids itself waits for its next turn.
inline void CapacityAuction::bid(Index row) {
  Bidder& bidder = bidders_[row];
  is_waiting_[row] = false;
  for (Index turns = bidder.free; turns > 0; --turns) {
    ++work_, ++task_.stats.bids;
    task_.interrupt.poll(kLanes + bidder.list.size());
    BestTwo offer = best_two(bidder);
    if (std::min(offer.best, exit()) > bidder.floor + kStaleness * epsilon_) {
      rescan(row);
      offer = best_two(bidder);
    }
    if (!(offer.best < exit())) {
      bidder.free = 0;
      return;
    }
    const double reach = std::max(measures.spread, kReach * epsilon_);
    const double lead =
        std::clamp(std::min({offer.second, bidder.floor, exit()}) - offer.best, 0.0, reach);
    const Index col = bidder.list[offer.position].col;
    std::swap(bidder.list[offer.position], bidder.list[bidder.held++]);
    --bidder.free;
    std::vector<Bid>& bids = bids_[col];
    bids.push_back({price_[col] - (lead + epsilon_), row});
    std::push_heap(bids.begin(), bids.end());
    if (Count(bids.size()) <= capacities_.cols[col]) continue;
    drop_weakest(col);
    price_[col] = bids.front().price;
  }
}

inline void CapacityAuction::drop_weakest(Index col) {
  std::vector<Bid>& bids = bids_[col];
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
