// The exact finish: Jonker-Volgenant's shortest augmenting paths, over candidate lists.
//
// Each row that a search reaches offers its candidates, and one more event at its floor. Only if
// the search gets as far as that event is the row read again. So the path is the shortest in the
// full matrix, with no tolerance.
#pragma once

#include <algorithm>
#include <cstdint>
#include <type_traits>
#include <vector>

#include "core/matching.hpp"
#include "sources/task.hpp"

namespace warmlap {

// `Lists` supplies the candidates and the arithmetic: doubles, or the integers of wide.cpp.
template <class Lists>
class PathSearch {
  using Number = typename Lists::Number;

 public:
  PathSearch(const Task& task, Lists& lists, BasicMatching<Number>& matching)
      : task_(task),
        lists_(lists),
        matching_(matching),
        first_(lists.district.first()),
        distance_(lists.district_size(), Lists::infinity()),
        arrival_(lists.district_size()) {}

  // Matches a free row or sends one to the exit, keeping every pair tight. Returns false, having
  // changed neither, if the search got to its district's border. Throws Infeasible.
  bool augment(Index root) {
    is_at_border_ = false;
    frontier_ = Number{} - Lists::infinity();
    shortest_ = Lists::infinity();
    end_col_ = kFree;
    reach(root, Number{});
    explore();
    task_.stats.search_steps += reached_.size();
    if (is_at_border_) return clear(), false;
    if (end_col_ == kFree) throw dead_end();
    if constexpr (std::is_same_v<Number, double>) {
      const auto is_safe = [&](const Event& settled) {
        return (shortest_ - settled.distance) - matching_.price[settled.id] < kOverflowing;
      };
      if (!(std::abs(shortest_) < kOverflowing)) throw Overflow{};
      if (!std::all_of(settled_.begin(), settled_.end(), is_safe)) throw Overflow{};
    }
    for (const Event& settled : settled_) {
      matching_.price[settled.id] = matching_.price[settled.id] - (shortest_ - settled.distance);
    }
    flip_path(root);
    ++task_.stats.augmentations;
    clear();
    return true;
  }

 private:
  // A column, or if negative the floor of reached_[~id].
  struct Event {
    Number distance;
    Index id;
  };
  struct Arrival {
    Index row;
    double cost;
  };
  struct Reached {
    Number offset;  // Turns the row's reduced costs into distances.
    Number floor;   // Of the columns that it has not offered.
    Index row;
    bool rescanned;
  };
  struct Later {
    bool operator()(const Event& a, const Event& b) const { return b.distance < a.distance; }
  };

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
    const Number floor =
        lists_.for_columns_below(from.row, shortest_ - from.offset, from.floor, offerer(from));
    is_at_border_ = !lists_.district.is_all() && !(from.floor < floor);
    offer_floor(~event.id, floor);
  }

  void settle(Index col) {
    const Number behind = Number{} - Lists::infinity();
    if (!(behind < distance_to(col))) return;
    distance_to(col) = behind;
    settled_.push_back({frontier_, col});
    const Index row = matching_.row_of_col[col];
    reach(row, frontier_ - (lists_.number(matching_.pair_cost[row]) - matching_.price[col]));
  }

  void reach(Index row, const Number& offset) {
    reached_.push_back({offset, {}, row, false});
    task_.interrupt.poll(kLanes);
    offer(Index(reached_.size() - 1));
  }

  // Offers a row's exit, candidates and floor.
  void offer(Index id) {
    const Reached& from = reached_[id];
    if ((is_at_border_ = !lists_.is_local(from.row))) return;
    if (task_.has_exit()) {
      const Number distance = std::max(frontier_, from.offset + (lists_.limit() - matching_.top));
      if (distance < shortest_) shortest_ = distance, end_col_ = kExited, end_ = {from.row, 0};
    }
    lists_.for_candidates_below(from.row, shortest_ - from.offset, offerer(from));
    offer_floor(id, lists_[from.row].floor);
  }

  void offer_floor(Index id, const Number& floor) {
    Reached& from = reached_[id];
    from.floor = floor;
    if (floor < Lists::infinity() && from.offset + floor < shortest_) {
      push({from.offset + floor, ~id});
    }
  }

  auto offerer(const Reached& from) {
    return [this, &from](Index col, double cost, const Number& reduced) {
      // Rounding can put a distance just behind the frontier, which would raise a price.
      const Number distance = std::max(frontier_, from.offset + reduced);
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

  Number& distance_to(Index col) { return distance_[col - first_]; }

  void flip_path(Index root) {
    Index col = end_col_;
    for (Arrival step = end_;; step = arrival_[col - first_]) {
      const Index given_up = matching_.col_of_row[step.row];
      if (col == kExited) {
        matching_.col_of_row[step.row] = kExited;
      } else {
        matching_.pair(step.row, col, step.cost);
      }
      if (step.row == root) return;
      col = given_up;
    }
  }

  Infeasible dead_end() const {
    Infeasible blocked;
    for (const Reached& from : reached_) blocked.rows.push_back(from.row);
    for (const Event& settled : settled_) blocked.cols.push_back(settled.id);
    return blocked;
  }

  void clear() {
    for (const Index col : touched_) distance_to(col) = Lists::infinity();
    touched_.clear();
    heap_.clear();
    ready_.clear();
    next_ready_ = 0;
    reached_.clear();
    settled_.clear();
  }

  const Task& task_;
  Lists& lists_;
  BasicMatching<Number>& matching_;

  const Index first_;             // Of the district's columns.
  std::vector<Number> distance_;  // By column. Minus infinity once settled.
  std::vector<Arrival> arrival_;
  std::vector<Index> touched_;
  std::vector<Event> heap_;
  std::vector<Index> ready_;  // Columns at the frontier, which need no heap.
  std::size_t next_ready_ = 0;
  std::vector<Reached> reached_;
  std::vector<Event> settled_;

  Number frontier_{};
  Number shortest_{};  // To the nearest free column or exit so far. Nothing beyond it matters.
  Index end_col_ = kFree;
  Arrival end_{};
  bool is_at_border_ = false;
};

}  // namespace warmlap
