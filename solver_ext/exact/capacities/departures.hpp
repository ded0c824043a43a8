// The ways out of one column: for each other column, the row that would move there most cheaply.
//
// A move's key is a difference of two costs, so it holds at any prices. Most rows are far from
// indifferent, and their moves are never filed. Each such slot waits under a bound on them all.
// Whatever dates from an earlier version of its row is dead, and is dropped when it is met.
#pragma once

#include <algorithm>
#include <cstdint>

#include "core/problem.hpp"

namespace warmlap {

template <class Number>
class Departures {
 public:
  struct Move {
    Number key;  // The row's cost there, less its cost here.
    Index row;
    std::uint32_t version;
  };
  struct Slot : Move {  // Its key is a floor for the moves that are not filed, less its cost here.
    double cost;
    Index filed;  // How many of the row's candidates have been.
  };
  struct Way {
    Move best;
    Index to;
    Index others;  // Among others_, or kFree.
  };
  using Versions = Vector<std::uint32_t>;

  static bool is_live(const Move& move, const Versions& now) {
    return move.version == now[move.row];
  }

  // Those added so are in no order until `arrange`.
  void add_unarranged(const Slot& slot) { slots_.push_back(slot); }
  void reserve(std::size_t slots) { slots_.reserve(slots + slots / 8 + 1); }
  void arrange() { std::make_heap(slots_.begin(), slots_.end(), Later{}); }

  void add(const Slot& slot, const Versions& now) { push(slots_, slot, now); }
  // Null if there is none.
  const Slot* next_slot(const Versions& now) {
    while (!slots_.empty() && !is_live(slots_.front(), now)) pop(slots_);
    return slots_.empty() ? nullptr : &slots_.front();
  }
  Slot take_next_slot() { return pop(slots_); }

  void file(Index to, const Move& move, const Versions& now) {
    if (4 * (used_ + 1) > 3 * Index(ways_.size())) rebuild(now);
    Way& way = find(to);
    used_ += way.to == kFree;
    if (way.to == kFree)
      way = {move, to, kFree};
    else if (!refresh(way, now))
      way.best = move;
    else {
      if (way.others == kFree) way.others = Index(others_.size()), others_.emplace_back();
      push(others_[way.others], move.key < way.best.key ? std::exchange(way.best, move) : move,
           now);
    }
  }

  // Calls take(to, move) for each best move that is_wanted(to, key). A lower key is never less
  // wanted.
  template <class IsWanted, class Take>
  void for_each_way(const Versions& now, IsWanted is_wanted, Take take) {
    for (Way& way : ways_) {
      if (way.to == kFree || !is_wanted(way.to, way.best.key)) continue;
      if (is_live(way.best, now) || (refresh(way, now) && is_wanted(way.to, way.best.key)))
        take(way.to, way.best);
    }
  }

  std::size_t size() const { return ways_.size(); }

 private:
  struct Later {
    bool operator()(const Move& a, const Move& b) const { return b.key < a.key; }
  };

  // A heap sheds its dead before it grows.
  template <class Entry>
  static void push(Vector<Entry>& heap, const Entry& entry, const Versions& now) {
    if (heap.size() == heap.capacity()) {
      heap.erase(std::remove_if(heap.begin(), heap.end(),
                                [&](const Move& each) { return !is_live(each, now); }),
                 heap.end());
      std::make_heap(heap.begin(), heap.end(), Later{});
      heap.reserve(2 * heap.size() + 2);
    }
    heap.push_back(entry);
    std::push_heap(heap.begin(), heap.end(), Later{});
  }

  template <class Entry>
  static Entry pop(Vector<Entry>& heap) {
    std::pop_heap(heap.begin(), heap.end(), Later{});
    const Entry first = heap.back();
    heap.pop_back();
    return first;
  }

  // Returns whether it has a live move.
  bool refresh(Way& way, const Versions& now) {
    while (!is_live(way.best, now)) {
      if (way.others == kFree || others_[way.others].empty()) return false;
      way.best = pop(others_[way.others]);
    }
    return true;
  }

  Way& find(Index to) {
    const std::size_t mask = ways_.size() - 1;
    std::size_t slot = to * 0x9e3779b97f4a7c15ull >> 32 & mask;
    while (ways_[slot].to != to && ways_[slot].to != kFree) slot = (slot + 1) & mask;
    return ways_[slot];
  }

  void rebuild(const Versions& now) {
    Vector<Way> live = std::move(ways_);
    live.erase(std::remove_if(live.begin(), live.end(),
                              [&](Way& way) { return way.to == kFree || !refresh(way, now); }),
               live.end());
    used_ = Index(live.size());
    std::size_t size = 16;
    while (size < 2 * live.size()) size *= 2;
    ways_.assign(size, {{}, kFree, kFree});
    Vector<Vector<Move>> others = std::exchange(others_, {});
    for (Way& way : live) {
      if (way.others != kFree)
        others_.push_back(std::move(others[way.others])), way.others = Index(others_.size()) - 1;
      find(way.to) = way;
    }
  }

  Vector<Slot> slots_;  // A heap.
  Vector<Way> ways_;    // A hash table, by the column that they lead to.
  Index used_ = 0;
  Vector<Vector<Move>> others_;  // Heaps.
};

}  // namespace warmlap
