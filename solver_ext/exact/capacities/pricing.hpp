// The two kinds of number that a solve with capacities works in. Each holds the prices, and picks a
// row's best columns at them. A price of minus `infinity` hides a column.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "exact/rounding.hpp"
#include "exact/wide_integer.hpp"
#include "lists/picker.hpp"
#include "sources/part_reader.hpp"

namespace warmlap {

class InDoubles {
 public:
  using Number = double;

  InDoubles(const Task& task, Count pairs)
      : picker_(task, price), most_forgiven_(kMostForgiven / (pairs + 1)) {}

  double operator()(double cost) const { return cost; }
  double to_double(double value) const { return value; }
  // While prices and slots stay below this, no reduced cost overflows.
  void guard(double value) const {
    if (!(std::abs(value) < kLargestSafeNumber)) throw Overflow{};
  }
  // Between numbers of this size, a choice may be this much worse than the best.
  double forgiven(double size) const {
    return std::min(kForgivenRoundings * kRounding * size, most_forgiven_);
  }

  template <class Visit>
  void sweep(Visit visit) {
    picker_.note_prices();
    picker_.sweep(visit);
  }
  void note_prices() { picker_.note_prices(); }
  void catch_up() { picker_.catch_up(); }
  // The best first. Returns a floor for the others.
  double pick(Index row, Index count) { return picker_.pick(row, count); }
  Vector<Offer>& offers() { return picker_.offers; }
  double lowest_cost() const { return picker_.lowest_cost; }
  double lowest_of_the_last_row() const { return picker_.lowest_of_the_last_row; }

  static constexpr double one = 1;
  static constexpr double least_favour = std::numeric_limits<double>::denorm_min();
  static constexpr double infinity = kInfinity;
  static constexpr double unreachable = kInfinity;
  Vector<double> price;

 private:
  Picker picker_;
  const double most_forgiven_;
};

// The costs must have been checked, and be multiples of 2^unit.
template <class Integer>
class InIntegers {
 public:
  using Number = Integer;

  InIntegers(const Task& task, int unit, int bits)
      : infinity(Number::power_of_two(bits - 3)),
        unreachable(Number::power_of_two(bits - 4)),
        task_(task),
        unit_(unit) {}

  Number operator()(double cost) const { return cost < kInfinity ? Number(cost, unit_) : infinity; }
  double to_double(const Number& value) const { return value.to_double(unit_); }
  void guard(const Number&) const {}
  Number forgiven(const Number&) const { return {}; }

  template <class Visit>
  void sweep(Visit visit) {
    note_prices();
    for (Index row = 0; row < task_.source.rows; ++row) visit(row);
  }
  // A tree is searched in doubles. No distance is negative, and no column's price is positive.
  void note_prices() {
    if (!task_.source.has_a_tree() || !task_.source.points()) return;
    rounded_up_.clear(), picks_since_noting_ = 0;
    for (Index col = 0; col < task_.source.cols; ++col)
      rounded_up_.push_back(is_hidden(col) ? -kInfinity : to_double(price[col]) * kSurelyBelow);
    lowest_cost_ = task_.source.lowest_possible_cost();
    reader_.emplace(task_, rounded_up_);
  }
  void catch_up() {
    if (picks_since_noting_ > task_.source.cols / kLanes) note_prices();
  }
  Number pick(Index index, Index count) {
    if (reader_) {
      ++picks_since_noting_;
      Number floor = rank(
          index, reader_->read(index, {-kInfinity, std::min(count + 1, kMostFromAQuery)}), count);
      if (Index(offers_.size()) == count) {
        // The prices may have fallen since, so columns that were left out may be better by now.
        const Number& last = ranked_[count - 1].reduced;
        if (floor_of_the_search() < last) {
          const double reach =
              std::nextafter(to_double(last + one + one) / kSurelyBelow, kInfinity);
          floor = rank(index, reader_->read(index, {reach}), count);
        }
        return std::min(floor, std::max(floor_of_the_search(), ranked_[count - 1].reduced));
      }
      if (reader_->floor() == kInfinity) return floor;
    }
    const Row row = task_.source.row(index, buffer_);
    task_.count_read(row);
    return rank(index, row, count);
  }
  Vector<Offer>& offers() { return offers_; }
  double lowest_cost() const { return lowest_cost_; }
  double lowest_of_the_last_row() const { return lowest_cost_; }

  const Number one = Number::power_of_two(0);
  const Number least_favour{};
  const Number infinity;
  const Number unreachable;  // Above any true sum, and below any that has `infinity` in it.
  Vector<Number> price;

 private:
  struct Ranked {
    Number reduced;
    Offer offer;
  };

  // A factor that outweighs the rounding of a wide integer to a double.
  static constexpr double kSurelyBelow = 1 - 0x1p-46;

  bool is_hidden(Index col) const { return !(Number{} - infinity < price[col]); }
  Number floor_of_the_search() const {
    const double floor = reader_->floor();
    return floor < kInfinity ? (*this)(std::max(floor * kSurelyBelow, 0.0)) : infinity;
  }

  // Offers the best of these columns, and returns a floor for the others.
  Number rank(Index index, const Row& row, Index count) {
    task_.interrupt.poll(sizeof(Number) * (row.size + 1));
    ranked_.clear();
    for_each_allowed(row, [&](Index col, double cost) {
      lowest_cost_ = std::min(lowest_cost_, cost);
      if (!is_hidden(col)) ranked_.push_back({(*this)(cost)-price[col], {0, cost, col}});
    });
    const auto is_better = [](const Ranked& a, const Ranked& b) { return a.reduced < b.reduced; };
    const auto end = ranked_.begin() + std::min<std::size_t>(count + 1, ranked_.size());
    // Tied rows must pick different columns.
    std::rotate(ranked_.begin(), ranked_.begin() + index % (ranked_.size() + 1), ranked_.end());
    std::partial_sort(ranked_.begin(), end, ranked_.end(), is_better);
    offers_.clear();
    for (Index k = 0; k < count && k < Index(ranked_.size()); ++k)
      offers_.push_back(ranked_[k].offer);
    return count < Index(ranked_.size()) ? ranked_[count].reduced : infinity;
  }

  const Task& task_;
  const int unit_;
  Vector<double> rounded_up_;  // The prices, some time ago.
  std::optional<PartReader> reader_;
  Index picks_since_noting_ = 0;
  double lowest_cost_ = kInfinity;
  Vector<double> buffer_;
  Vector<Ranked> ranked_;
  Vector<Offer> offers_;
};

}  // namespace warmlap
