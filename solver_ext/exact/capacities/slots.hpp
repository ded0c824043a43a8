// Where each row sits: at its best columns, as many as it has capacity for. The rest of its
// capacity is at the dummy column, which counts here as one more column, after the last, with a
// cost of zero.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

#include "lists/picker.hpp"

namespace warmlap {

// A list at least doubles its candidates to spare. Fewer make each row cheaper, and the reads more.
constexpr Index kFewestAdded = 4;
// More spread tied rows more evenly, and take longer to pick.
constexpr Index kTiesCompared = 4;

template <class Number>
Number size_of(const Number& value) {
  return std::max(value, Number{} - value);
}

template <class Pricing>
class Slots {
 public:
  using Number = typename Pricing::Number;

  struct Candidate {
    double cost;
    Index col;
  };
  struct List {
    Number floor;
    std::size_t start;
    Index size;
    Index held;  // Its slots are its first candidates.
    Index unmatched;
    Index grown = kFree;  // Once it has outgrown its place, which of grown_ it is.
  };

  Slots(const Task& task, Pricing& pricing)
      : dummy(task.source.cols),
        version(task.source.rows),
        pricing_(pricing),
        lists_(task.source.rows) {
    candidates_.reserve(2 * lists_.size());
  }

  const List& operator[](Index row) const { return lists_[row]; }
  const Candidate* candidates(Index row) const {
    const List& list = lists_[row];
    return list.grown == kFree ? candidates_.data() + list.start : grown_[list.grown].data();
  }
  Number reduced(const Candidate& each) const {
    return pricing_(each.cost) - pricing_.price[each.col];
  }

  // Reads the row, and lists `spare` columns beyond its slots. Among equals it takes those that it
  // is `meant` to have, or else those with the lowest `excess`, and counts itself in.
  void fill(Index row, Index capacity, Index spare, const Number& dummy_level,
            const Vector<Index>& meant, Vector<Count>& excess) {
    List& list = lists_[row];
    list.start = candidates_.size();
    pick_afresh(row, std::max(capacity + spare, 1));
    if (capacity == 0 || list.size == 0) return void(excess[dummy] += list.unmatched = capacity);
    const Candidate last = candidates(row)[std::min(capacity, list.size) - 1];
    if (!meant.empty()) {
      const Number size = size_of(pricing_(last.cost)) + size_of(pricing_.price[last.col]);
      pick_in_favour_of(meant, pricing_.forgiven(size), row, capacity + spare);
    } else if (list.size == capacity && !(reduced(last) < list.floor)) {
      pick_afresh(row, capacity + kTiesCompared);
    }
    Candidate* const first = candidates_.data() + list.start;
    while (list.held < std::min(capacity, list.size) && !(dummy_level < reduced(first[list.held])))
      ++list.held;
    if (list.held > 0 && list.held < list.size) break_ties(first, list, meant, excess);
    while (list.held > 0 && excess[first[list.held - 1].col] >= 0 &&
           !(reduced(first[list.held - 1]) < dummy_level))
      --list.held;
    for (Index k = 0; k < list.held; ++k)
      pricing_.guard(pricing_(first[k].cost)), ++excess[first[k].col];
    excess[dummy] += list.unmatched = capacity - list.held;
  }

  // Raises the row's floor, or lists more of its columns, or both.
  void extend(Index row) {
    List& list = lists_[row];
    pricing_.catch_up();
    listed_.clear();
    for (Index k = 0; k < list.size; ++k) listed_.push_back(candidates(row)[k].col);
    const Number old_floor = list.floor;
    with_prices(listed_, hide(), [&] {
      list.floor = pricing_.pick(row, std::max(kFewestAdded, list.size - list.held));
    });

    // Most floors are reached only because all prices around have fallen. The far half can wait.
    Vector<Offer>& offers = pricing_.offers();
    for (const Number floor = list.floor;
         old_floor < floor && floor < pricing_.infinity && !offers.empty(); offers.pop_back()) {
      const Number last = reduced({offers.back().cost, offers.back().col});
      if (!(floor - last < last - old_floor)) break;
      list.floor = std::min(list.floor, last);
    }
    if (offers.empty()) return;
    if (list.grown == kFree) {
      grown_.emplace_back(candidates(row), candidates(row) + list.size);
      list.grown = Index(grown_.size()) - 1;
    }
    Vector<Candidate>& own = grown_[list.grown];
    list.size += Index(offers.size());
    if (std::size_t(list.size) > own.capacity()) own.reserve(list.size + list.size / 4);
    for (const Offer& each : offers) own.push_back({each.cost, each.col});
  }

  void move(Index row, Index from, Index to) {
    List& list = lists_[row];
    Candidate* const first = const_cast<Candidate*>(candidates(row));
    const auto at = [&](Index col) {
      return std::find_if(first, first + list.size,
                          [&](const Candidate& each) { return each.col == col; });
    };
    ++version[row];
    list.unmatched += (to == dummy) - (from == dummy);
    if (from != dummy) std::iter_swap(at(from), first + --list.held);
    if (to == dummy) return;
    pricing_.guard(pricing_(at(to)->cost));
    std::iter_swap(at(to), first + list.held++);
  }

  // That the row does not hold, and that is not hidden. `visit` must hide it.
  template <class Visit>
  void for_each_other_column(Index row, Visit visit) {
    const List& list = lists_[row];
    listed_.clear();
    for (Index k = 0; k < list.size; ++k)
      k < list.held ? listed_.push_back(candidates(row)[k].col) : visit(candidates(row)[k].col);
    for (Number floor = list.floor; floor < pricing_.infinity;) {
      pricing_.catch_up();
      with_prices(listed_, hide(), [&] { floor = pricing_.pick(row, kMostFromAQuery); });
      for (const Offer& offer : pricing_.offers()) visit(offer.col);
    }
  }

  Vector<Pair> pairs() const {
    Vector<Pair> pairs;
    pairs.reserve(lists_.size());
    for (Index row = 0; row < Index(lists_.size()); ++row) {
      for (Index k = 0; k < lists_[row].held; ++k)
        pairs.push_back({row, candidates(row)[k].col, candidates(row)[k].cost});
    }
    return pairs;
  }

  // No column that the row does not hold has a lower reduced cost.
  Number next_best(Index row) const {
    const List& list = lists_[row];
    Number best = list.floor;
    for (Index k = list.held; k < list.size; ++k)
      best = std::min(best, reduced(candidates(row)[k]));
    return best;
  }

  // The reduced cost of its worst slot. It must have some capacity.
  Number paid(Index row) const {
    const List& list = lists_[row];
    Number worst = Number{} - (list.unmatched ? pricing_.price[dummy] : pricing_.infinity);
    for (Index k = 0; k < list.held; ++k) worst = std::max(worst, reduced(candidates(row)[k]));
    return worst;
  }

  const Index dummy;
  Vector<std::uint32_t> version;  // By row: how often it has moved.

 private:
  // For the last row to have been read.
  void pick_afresh(Index row, Index count) {
    candidates_.resize(lists_[row].start);
    lists_[row].floor = pricing_.pick(row, count);
    for (const Offer& offer : pricing_.offers()) candidates_.push_back({offer.cost, offer.col});
    lists_[row].size = Index(pricing_.offers().size());
  }

  // Where nothing is forgiven, as among costs of zero, the favour may do no more than break ties.
  void pick_in_favour_of(const Vector<Index>& meant, const Number& forgiven, Index row,
                         Index count) {
    const Number favour = std::max(forgiven, pricing_.least_favour);
    with_prices(
        meant, [&](const Number& price) { return price + favour; },
        [&] { pick_afresh(row, count); });
    if (!(forgiven < favour)) return;
    const Candidate *begin = candidates(row), *end = begin + lists_[row].size;
    const auto is_better = [&](const Candidate& a, const Candidate& b) {
      return reduced(a) < reduced(b);
    };
    if (!std::is_sorted(begin, end, is_better) || lists_[row].floor < reduced(end[-1]))
      pick_afresh(row, count);
  }

  auto hide() const {
    return [this](const Number&) { return Number{} - pricing_.infinity; };
  }

  template <class Columns, class Change, class Pick>
  void with_prices(const Columns& cols, Change change, Pick pick) {
    Vector<Number>& price = pricing_.price;
    for (const Index col : cols) true_prices_.push_back({col, price[col]});
    for (const auto& [col, own] : true_prices_) price[col] = change(own);
    pick();
    for (const auto& [col, own] : true_prices_) price[col] = own;
    true_prices_.clear();
  }

  void break_ties(Candidate* first, const List& list, const Vector<Index>& meant,
                  const Vector<Count>& excess) const {
    Candidate *begin = first + list.held - 1, *end = begin + 1;
    const Number level = reduced(*begin);
    const auto ties = [&](const Candidate& each) {
      return !(level < reduced(each) || reduced(each) < level);
    };
    while (end < first + list.size && ties(*end)) ++end;
    if (end == first + list.held) return;
    while (begin > first && ties(begin[-1])) --begin;
    begin = std::partition(begin, end, [&](const Candidate& each) {
      return std::count(meant.begin(), meant.end(), each.col);
    });
    std::sort(begin, end, [&](const Candidate& a, const Candidate& b) {
      return excess[a.col] < excess[b.col];
    });
  }

  Pricing& pricing_;
  Vector<List> lists_;
  Vector<Candidate> candidates_;
  Vector<Vector<Candidate>> grown_;
  Vector<Index> listed_;
  Vector<std::pair<Index, Number>> true_prices_;
};

}  // namespace warmlap
