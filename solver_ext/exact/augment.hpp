// The exact finish: the shortest augmenting paths of Jonker and Volgenant (1987), over candidate
// lists.
//
// Each row that a search reaches offers its candidates, and one more event at its floor. Only if
// the search gets as far as that event is the row read again. So the path is the shortest in the
// full matrix, with no tolerance.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

#include "core/matching.hpp"
#include "lists/candidates.hpp"

namespace warmlap {

class PathSearch {
 public:
  PathSearch(const Task& task, Candidates& lists, Matching& matching)
      : task_(task),
        lists_(lists),
        matching_(matching),
        first_(lists.district.first()),
        distance_(lists.district_size(), kInfinity),
        arrival_(lists.district_size()) {}

  // Matches a free row or sends one to the dummy column, keeping every pair tight. Returns false,
  // having changed neither, if the search got to its district's border. Throws HallViolator.
  bool augment(Index root) {
    is_at_border_ = false;
    frontier_ = -kInfinity;
    shortest_ = kInfinity;
    end_col_ = kFree;
    reach(root, 0);
    explore();
    task_.stats.search_steps += reached_.size();
    if (is_at_border_) return clear(), false;
    if (end_col_ == kFree) throw dead_end();
    const auto is_safe = [&](const Event& settled) {
      return (shortest_ - settled.distance) - matching_.price[settled.id] < kOverflowing;
    };
    if (!(std::abs(shortest_) < kOverflowing)) throw Overflow{};
    if (!std::all_of(settled_.begin(), settled_.end(), is_safe)) throw Overflow{};
    for (const Event& settled : settled_) {
      matching_.price[settled.id] -= shortest_ - settled.distance;
    }
    flip_path(root);
    ++task_.stats.augmentations;
    clear();
    return true;
  }

 private:
  // A column, or if negative the floor of reached_[~id].
  struct Event {
    double distance;
    Index id;
  };
  struct Arrival {
    Index row;
    double cost;
  };
  struct Reached {
    double offset;  // Turns the row's reduced costs into distances.
    double floor;   // Of the columns that it has not offered.
    Index row;
    bool rescanned;
  };
  struct Later {
    bool operator()(const Event& a, const Event& b) const { return b.distance < a.distance; }
  };

  auto offerer(const Reached& from) {
    return [this, &from](Index col, double cost, double reduced) {
      // Rounding can put a distance just behind the frontier, which would raise a price.
      const double distance = std::max(frontier_, from.offset + reduced);
      if (!(distance < std::min(distance_to(col), shortest_))) return;
      if (matching_.row_of_col[col] == kFree) {
        shortest_ = distance, end_col_ = col, end_ = {from.row, cost};
        return;
      }
      touched_.push_back(col);
      distance_to(col) = distance;
      arrival_[col - first_] = {from.row, cost};
      if (frontier_ < distance) {
        push({distance, col});
      } else {
        ready_.push_back(col);
      }
    };
  }

  void explore() {
    while (frontier_ < shortest_ && !is_at_border_) {
      if (next_ready_ < ready_.size()) {
        settle(ready_[next_ready_++]);
      } else if (!heap_.empty() && heap_.front().distance < shortest_) {
        handle(pop());
      } else {
        break;
      }
    }
  }

  void push(const Event& event) {
    heap_.push_back(event);
    std::push_heap(heap_.begin(), heap_.end(), Later{});
  }

  Event pop() {
    std::pop_heap(heap_.begin(), heap_.end(), Later{});
    const Event event = heap_.back();
    heap_.pop_back();
    if (!heap_.empty() && heap_[0].id >= 0) lists_.prefetch(matching_.row_of_col[heap_[0].id]);
    return event;
  }

  void handle(const Event& event) {
    frontier_ = std::max(frontier_, event.distance);
    if (event.id >= 0) return settle(event.id);
    // A fresh list most often lifts the floor out of the way. If not, the row must offer more.
    Reached& from = reached_[~event.id];
    if (!from.rescanned && lists_.is_worn(from.row)) {
      from.rescanned = true;
      lists_.rescan(from.row);
      return offer(~event.id);
    }
    from.rescanned = true;
    const double floor =
        lists_.for_columns_below(from.row, shortest_ - from.offset, from.floor, offerer(from));
    is_at_border_ = !lists_.district.is_all() && !(from.floor < floor);
    offer_floor(~event.id, floor);
  }

  void settle(Index col) {
    if (std::exchange(distance_to(col), -kInfinity) == -kInfinity) return;
    settled_.push_back({frontier_, col});
    const Index row = matching_.row_of_col[col];
    reach(row, frontier_ - (matching_.pair_cost[row] - matching_.price[col]));
  }

  void reach(Index row, double offset) {
    reached_.push_back({offset, {}, row, false});
    task_.interrupt.poll(kLanes);
    offer(Index(reached_.size() - 1));
  }

  // Offers a row's dummy column, candidates and floor.
  void offer(Index id) {
    const Reached& from = reached_[id];
    if ((is_at_border_ = !lists_.is_local(from.row))) return;
    if (task_.has_limit()) {
      const double distance = std::max(frontier_, from.offset + (task_.limit - matching_.top));
      if (distance < shortest_) shortest_ = distance, end_col_ = kAtDummy, end_ = {from.row, 0};
    }
    lists_.for_candidates_below(from.row, shortest_ - from.offset, offerer(from));
    offer_floor(id, lists_[from.row].floor);
  }

  void offer_floor(Index id, double floor) {
    Reached& from = reached_[id];
    from.floor = floor;
    if (floor < kInfinity && from.offset + floor < shortest_) {
      push({from.offset + floor, ~id});
    }
  }

  double& distance_to(Index col) { return distance_[col - first_]; }

  void flip_path(Index root) {
    Index col = end_col_;
    for (Arrival step = end_;; step = arrival_[col - first_]) {
      const Index given_up = matching_.col_of_row[step.row];
      if (col == kAtDummy) {
        matching_.col_of_row[step.row] = kAtDummy;
      } else {
        matching_.pair(step.row, col, step.cost);
      }
      if (step.row == root) return;
      col = given_up;
    }
  }

  HallViolator dead_end() const {
    HallViolator blocked;
    for (const Reached& from : reached_) blocked.rows.push_back(from.row);
    for (const Event& settled : settled_) blocked.cols.push_back(settled.id);
    blocked.room = blocked.cols.size();
    return blocked;
  }

  void clear() {
    for (const Index col : touched_) distance_to(col) = kInfinity;
    touched_.clear();
    heap_.clear();
    ready_.clear();
    next_ready_ = 0;
    reached_.clear();
    settled_.clear();
  }

  const Task& task_;
  Candidates& lists_;
  Matching& matching_;

  const Index first_;        // Of the district's columns.
  Vector<double> distance_;  // By column. Minus infinity once settled.
  Vector<Arrival> arrival_;
  Vector<Index> touched_;
  Vector<Event> heap_;
  Vector<Index> ready_;  // Columns at the frontier, which need no heap.
  std::size_t next_ready_ = 0;
  Vector<Reached> reached_;
  Vector<Event> settled_;

  double frontier_ = 0;
  double shortest_ =
      0;  // To the nearest free column or dummy column so far. Nothing beyond it matters.
  Index end_col_ = kFree;
  Arrival end_{};
  bool is_at_border_ = false;
};

}  // namespace warmlap
