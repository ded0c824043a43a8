// Successive shortest paths (Edmonds and Karp, 1972), between the columns alone, as Tokuyama and
// Nakano (1995) do for many rows. Every row always sits at its best, so the pairs are optimal once
// no column has too many rows, and all that have room are at the top price.
//
// A column with too many sends one on to another column, which sends on another, until the path
// ends at one with too few. The prices then fall just enough to make those moves worth their rows'
// while.
//
// The columns pass what they hold on to one more node, the top, as far as their capacities allow. A
// column's excess is what it holds beyond that. The dummy column may pass on any number, at its
// own cost. A column with a minimum keeps that many, and its price may end above the top. Paths may
// always end at the top, which gives back its own excess last.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <limits>

#include "core/heap.hpp"
#include "exact/capacities/departures.hpp"
#include "exact/capacities/slots.hpp"

namespace warmlap {

template <class Pricing>
class Exchange {
 public:
  using Number = typename Pricing::Number;

  // The rows have filled their slots. `excess` is what each column holds, less its capacity.
  Exchange(const Task& task, const Capacities& capacities, const Vector<Count>& minimums,
           Pricing& pricing, Slots<Pricing>& slots, const Vector<Count>& excess, Number dummy_cost)
      : task_(task),
        pricing_(pricing),
        price_(pricing.price),
        slots_(slots),
        dummy_(slots.dummy),
        top_(dummy_ + 1),
        dummy_cost_(dummy_cost),
        accounts_(top_ + 1),
        departures_(top_),
        distance_(top_ + 1, pricing.unreachable),
        came_(top_ + 1) {
    for (Index col = 0; col < dummy_; ++col) {
      const Count capacity = capacities.cols[col] - (minimums.empty() ? 0 : minimums[col]),
                  held = capacity + excess[col];
      const Count passed = price_[col] < price_[top_]   ? capacity
                           : price_[top_] < price_[col] ? 0
                                                        : std::clamp<Count>(held, 0, capacity);
      accounts_[col] = {held - passed, passed, capacity - passed};
      accounts_[top_].excess -= held - passed;
      departures_[col].reserve(capacities.cols[col] + excess[col]);
    }
    accounts_[dummy_] = {0, excess[dummy_], std::numeric_limits<Count>::max() / 2};
    for (Index row = 0; row < task.source.rows; ++row) {
      task.interrupt.report("exchanging", row + 1, task.source.rows);
      for_each_slot(row,
                    [&](Index col, const Slot& slot) { departures_[col].add_unarranged(slot); });
    }
    for (Departures<Number>& each : departures_) each.arrange();
  }

  // Leaves the pairs optimal for a limit of the dummy column's cost.
  void balance() {
    Vector<Index> crowded;
    for (Index col = 0; col < dummy_; ++col) {
      if (accounts_[col].excess > 0) crowded.push_back(col);
    }
    while (!crowded.empty()) {
      for (const Index col : crowded) search(col), follow_path_to(ends_.back());
      const auto is_relieved = [&](Index col) { return accounts_[col].excess == 0; };
      crowded.erase(std::remove_if(crowded.begin(), crowded.end(), is_relieved), crowded.end());
    }
    while (accounts_[top_].excess > 0) {
      search(top_);
      for (const Index end : ends_) follow_path_to(end);
    }
    assert(std::all_of(accounts_.begin(), accounts_.end(), [](const Account& account) {
      return account.excess == 0 && account.passed >= 0 && account.room >= 0;
    }));
  }

  // The top rises with it, so the columns that have room now have too few rows.
  void raise_dummy_cost(const Number& step) {
    dummy_cost_ = dummy_cost_ + step, price_[top_] = price_[top_] + step;
    pricing_.guard(price_[top_]);
    for (Index col = 0; col < dummy_; ++col) {
      if (!(price_[col] < price_[top_])) continue;
      accounts_[col].excess -= accounts_[col].room, accounts_[top_].excess += accounts_[col].room;
      pass_on(col, accounts_[col].room);
    }
  }

  bool has_room(Index col) const { return accounts_[col].room > 0; }
  bool could_make_more_pairs() const {
    const auto is_roomy = [](const Account& account) { return account.room > 0; };
    return accounts_[dummy_].passed > 0 &&
           std::any_of(accounts_.begin(), accounts_.begin() + dummy_, is_roomy);
  }

 private:
  using Move = typename Departures<Number>::Move;
  using Slot = typename Departures<Number>::Slot;

  // Filing pays by keeping the best move among a column's many rows. Where it has few, a long list
  // is as quick to go through again, and would take several times its memory to file.
  static constexpr Index kLongestFiled = 128;
  static constexpr Count kFewRows = 8;

  struct Account {
    Count excess;
    Count passed;  // On to the top.
    Count room;    // To pass on more.
  };
  struct Came {
    Index from;
    Index row;  // kFree to and from the top.
    std::uint32_t version;
  };
  struct Event {
    Number distance;
    std::uint32_t order;  // Among equals the first comes first, which keeps paths short.
    Index node;           // If negative, the next slot of ~node.

    bool operator<(const Event& other) const {
      return (distance < other.distance) | (!(other.distance < distance) & (order < other.order));
    }
  };

  template <class Visit>
  void for_each_slot(Index row, Visit visit) const {
    const auto& list = slots_[row];
    const Number next_best = slots_.next_best(row),
                 or_dummy = std::min(next_best, Number{} - price_[dummy_]);
    for (Index k = 0; k < list.held; ++k) {
      const auto [cost, col] = slots_.candidates(row)[k];
      visit(col, Slot{{or_dummy - pricing_(cost), row, slots_.version[row]}, cost, 0});
    }
    if (list.unmatched > 0) visit(dummy_, Slot{{next_best, row, slots_.version[row]}, 0, 0});
  }

  void add_the_slots(Index row) {
    for_each_slot(row,
                  [&](Index col, const Slot& slot) { departures_[col].add(slot, slots_.version); });
    task_.interrupt.poll(kLanes * Count{slots_[row].size});
  }

  // A row with moves that the last search did not file must wait under a new bound.
  void renew_the_unfiled() {
    for (const Move& move : unfiled_) {
      if (move.version == slots_.version[move.row])
        ++slots_.version[move.row], add_the_slots(move.row);
    }
    unfiled_.clear();
  }

  // Dijkstra's search, which leaves the ends that it found in ends_, and lowers the prices. From
  // the top it finds every column with too few rows, and from elsewhere the nearest end.
  void search(Index source) {
    renew_the_unfiled();
    for (const Index node : reached_) distance_[node] = pricing_.unreachable;
    reached_.assign(1, source), settled_.clear(), ends_.clear(), events_.clear();
    source_ = source, bound_ = pricing_.unreachable, order_ = 0;
    distance_[source] = now_ = Number{};
    size_ = Number{};
    Count missing = accounts_[top_].excess;
    if (source != top_) pass_to_the_top(source);
    settle(source);
    while (!events_.empty()) {
      const Event event = events_.top();
      if (!ends_.empty() && !(event.distance + pricing_.forgiven(size_) < bound_)) {
        bound_ = std::min(bound_, event.distance);
        break;
      }
      events_.pop();
      now_ = event.distance;
      if (event.node < 0) {
        file_next_slot(~event.node);
      } else if (!(distance_[event.node] < now_)) {
        if (source == top_ && accounts_[event.node].excess < 0) {
          ends_.push_back(event.node);
          if ((missing += accounts_[event.node].excess) <= 0) {
            bound_ = now_;
            break;
          }
        }
        settle(event.node);
      }
    }
    if (ends_.empty()) throw Overflow{};
    for (const Index node : settled_) {
      if (distance_[node] < bound_)
        pricing_.guard(price_[node] = price_[node] - (bound_ - distance_[node]));
    }
  }

  void settle(Index node) {
    ++task_.stats.search_steps;
    settled_.push_back(node);
    if (node == top_) return leave_the_top();
    Departures<Number>& departures = departures_[node];
    task_.interrupt.poll(kLanes + sizeof(Number) * departures.size());
    const Number level = now_ + price_[node];
    const auto is_shorter = [&](Index to, const Number& key) {
      return (level + key) - price_[to] < std::min(distance_[to], bound_) && now_ < distance_[to];
    };
    departures.for_each_way(slots_.version, is_shorter, [&](Index to, const Move& move) {
      reach(to, (level + move.key) - price_[to], {node, move.row, move.version});
    });
    await_next_slot(node);
  }

  void leave_the_top() {
    for (Index col = 0; col < top_; ++col) {
      if (accounts_[col].passed > 0)
        reach(col, price_[top_] - cost_to_top(col) - price_[col], {top_, kFree, 0});
    }
    task_.interrupt.poll(kLanes * Count{top_});
  }

  void await_next_slot(Index col) {
    if (const Slot* slot = departures_[col].next_slot(slots_.version)) {
      schedule(~col, std::max(now_, (distance_[col] + price_[col]) + slot->key));
    }
  }

  void file_next_slot(Index col) {
    Departures<Number>& departures = departures_[col];
    Slot slot = departures.take_next_slot();
    const auto& list = slots_[slot.row];
    const Number here = pricing_(slot.cost), level = distance_[col] + price_[col];
    size_ = std::max(size_, size_of(here) + size_of(price_[col]));
    const Index first = std::max(slot.filed, list.held);
    if (first == list.size && list.floor < pricing_.infinity &&
        !(now_ < level + (list.floor - here)))
      slots_.extend(slot.row);
    const bool is_filed =
        list.size <= kLongestFiled || accounts_[col].passed + accounts_[col].room > kFewRows;
    if (!is_filed) unfiled_.push_back(slot);
    const auto file = [&](Index to, double cost) {
      const Move move{pricing_(cost) - here, slot.row, slot.version};
      if (is_filed) departures.file(to, move, slots_.version);
      reach(to, (level + move.key) - price_[to], {col, slot.row, slot.version});
    };
    if (slot.filed == 0 && col != dummy_) file(dummy_, 0);
    for (Index k = first; k < list.size; ++k)
      file(slots_.candidates(slot.row)[k].col, slots_.candidates(slot.row)[k].cost);
    task_.interrupt.poll(kLanes * (1 + list.size - first));
    slot.key = list.floor - here, slot.filed = list.size;
    if (list.floor < pricing_.infinity) departures.add(slot, slots_.version);
    await_next_slot(col);
  }

  // Rounding may put `distance` below now_.
  void reach(Index node, Number distance, const Came& came) {
    distance = std::max(distance, now_);
    if (!(distance < std::min(distance_[node], bound_))) return;
    if (!(distance_[node] < pricing_.unreachable)) reached_.push_back(node);
    distance_[node] = distance, came_[node] = came;
    if (source_ != top_ && (node == top_ || accounts_[node].excess < 0)) {
      bound_ = distance;
      return ends_.assign(1, node);
    }
    if (source_ != top_) pass_to_the_top(node);
    schedule(node, distance);
  }

  void pass_to_the_top(Index col) {
    if (accounts_[col].room == 0) return;
    reach(top_,
          distance_[col] + std::max(Number{}, price_[col] - (price_[top_] - cost_to_top(col))),
          {col, kFree, 0});
  }

  void schedule(Index node, const Number& distance) {
    if (distance < bound_) events_.push({distance, order_++, node});
  }

  // Unless an earlier path of the same search has used a part of it.
  void follow_path_to(Index end) {
    Count amount = std::min(accounts_[source_].excess, end == top_ ? 1 : -accounts_[end].excess);
    for (Index node = end; node != source_ && amount > 0; node = came_[node].from) {
      const auto [from, row, version] = came_[node];
      if (row != kFree) amount = version == slots_.version[row];
      if (from == top_) amount = std::min(amount, accounts_[node].passed);
    }
    if (amount == 0) return;
    ++task_.stats.augmentations;
    accounts_[source_].excess -= amount, accounts_[end].excess += amount;
    for (Index node = end; node != source_; node = came_[node].from) {
      const auto [from, row, version] = came_[node];
      if (node == top_)
        pass_on(from, amount);
      else if (from == top_)
        pass_on(node, -amount);
      else
        slots_.move(row, from, node), add_the_slots(row);
    }
  }

  void pass_on(Index col, Count amount) {
    accounts_[col].passed += amount, accounts_[col].room -= amount;
  }
  Number cost_to_top(Index col) const { return col == dummy_ ? dummy_cost_ : Number{}; }

  const Task& task_;
  Pricing& pricing_;
  Vector<Number>& price_;
  Slots<Pricing>& slots_;
  const Index dummy_;
  const Index top_;
  Number dummy_cost_;
  Vector<Account> accounts_;
  Vector<Departures<Number>> departures_;
  Vector<Move> unfiled_;

  // The search.
  Index source_ = 0;
  Number now_{};
  Number bound_{};  // The nearest end so far.
  Number size_{};   // Of the numbers that it has compared.
  std::uint32_t order_ = 0;
  Vector<Number> distance_;
  Vector<Came> came_;
  Heap<Event> events_;
  Vector<Index> reached_, settled_, ends_;
};

}  // namespace warmlap
