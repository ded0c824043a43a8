#include "exact/capacities/allocate.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/stopwatch.hpp"
#include "exact/capacities/exchange.hpp"
#include "exact/capacities/pricing.hpp"
#include "exact/capacities/reach.hpp"
#include "exact/digits.hpp"

namespace warmlap {
namespace {

// Unless a guess says otherwise, the dummy column first costs this many times the range of the
// slots' costs more than they do. More would cost digits, and less would bring more rows back
// later.
constexpr double kDummyCostOverRange = 32;
// Prices this many times the size of the duals cost them three bits.
constexpr double kPricesOverDuals = 8;
// Each rise of the dummy column's cost is the last one doubled once more often than before, up to
// this often.
constexpr int kMostDoublingsOfARise = 12;
// Room for the dummy column's cost, for sums over paths, and for prices that fall by one of those
// in each search.
constexpr int kSpareBits = 56;
constexpr Index kSpareInIntegers = 8;
// Each is another solve from the last one's duals, and wins back about fifty bits.
constexpr int kMostPolishes = 2;

struct Allocation {
  Attempt attempt;
  bool has_lost_digits = false;  // To prices that were far larger than the duals have turned out.
  bool has_kept_the_guess = false;  // In duals that are larger than any path is long.
};

template <class Pricing>
class Allocator {
 public:
  using Number = typename Pricing::Number;

  Allocator(const Task& task, const Capacities& capacities, Pricing& pricing,
            const Vector<Count>& minimums = {})
      : task_(task),
        capacities_(capacities),
        minimums_(minimums),
        pricing_(pricing),
        price_(pricing.price),
        slots_(task, pricing),
        dummy_(slots_.dummy),
        top_(dummy_ + 1),
        limit_(pricing(task.limit)) {}

  // No guessed number is taken to be deeper than `deepest`.
  Allocation solve(const Guess& guess, double deepest, Index spare, Suspicion suspicion) {
    take_prices(guess, deepest);
    const bool has_a_dummy_cost = std::abs(guess.dummy_cost) < deepest;
    Number dummy_cost = has_a_dummy_cost ? std::min(limit_, pricing_(guess.dummy_cost)) : limit_;
    const Vector<Count> excess = fill_slots(guess, spare, dummy_cost);
    if (!has_a_dummy_cost) dummy_cost = std::min(dummy_cost, generous_dummy_cost());
    price_[dummy_] = price_[top_] - dummy_cost;
    pricing_.guard(price_[dummy_]);

    Stopwatch watch(task_.stats.augment_seconds);
    Exchange exchange(task_, capacities_, minimums_, pricing_, slots_, excess, dummy_cost);
    largest_price_ = size_of_prices();
    const Vector<Index> sunk = balance_up_to_the_limit(exchange, dummy_cost);
    largest_price_ = std::max(largest_price_, size_of_prices());
    Allocation allocation = judge(pairs_and_duals(), guess, suspicion);
    // That comes first, as a far limit takes digits from the duals, but not from the pairs.
    if (!sunk.empty() && task_.has_limit()) {
      for (const Index col : sunk) price_[col] = price_[col] - (limit_ - dummy_cost);
      allocation.attempt.solution = pairs_and_duals();
    }
    return allocation;
  }

 private:
  bool has_a_minimum(Index col) const { return !minimums_.empty() && minimums_[col] > 0; }

  // Doubles have the most digits near zero, so the highest price goes there.
  void take_prices(const Guess& guess, double deepest) {
    price_.assign(top_ + 1, Number{});
    Number highest = Number{} - pricing_.infinity;
    for (Index col = 0; col < dummy_; ++col) {
      const double guessed = guess ? guess.price[col] : 0;
      if (-deepest < guessed && guessed < (has_a_minimum(col) ? deepest : 0))
        price_[col] = pricing_(guessed);
      if (capacities_.cols[col] > 0) highest = std::max(highest, price_[col]);
    }
    if (Number{} - pricing_.infinity < highest && minimums_.empty())
      price_[top_] = Number{} - highest;
    for (Index col = 0; col < dummy_; ++col) {
      price_[col] =
          capacities_.cols[col] > 0 ? price_[col] + price_[top_] : Number{} - pricing_.infinity;
    }
  }

  Vector<Count> fill_slots(const Guess& guess, Index spare, const Number& dummy_cost) {
    Stopwatch watch(task_.stats.scan_seconds);
    Vector<Count> excess(top_);
    for (Index col = 0; col < dummy_; ++col) excess[col] = -capacities_.cols[col];
    const Number dummy_level = dummy_cost - price_[top_];
    row_minima_.resize(task_.source.rows);
    const Vector<Pair>& pairs = guess.pairs;
    const Buckets by_row(pairs.empty() ? 0 : task_.source.rows, Index(pairs.size()),
                         [&](Index k) { return pairs[k].row; });
    Vector<Index> meant;
    pricing_.sweep([&](Index row) {
      meant.clear();
      if (!pairs.empty()) {
        for (const Index k : by_row[row]) meant.push_back(pairs[k].col);
      }
      slots_.fill(row, Index(capacities_.rows[row]), spare, dummy_level, meant, excess);
      row_minima_[row] = pricing_.lowest_of_the_last_row();
    });
    return excess;
  }

  // No row would leave a slot for it. Only the costs are multiplied, so chains of warm starts do
  // not.
  Number generous_dummy_cost() const {
    double lowest = kInfinity, highest = -kInfinity;
    Number dummy_cost = Number{} - pricing_.infinity;
    for (Index row = 0; row < task_.source.rows; ++row) {
      for (Index k = 0; k < slots_[row].held; ++k) {
        const auto& slot = slots_.candidates(row)[k];
        lowest = std::min(lowest, slot.cost), highest = std::max(highest, slot.cost);
        dummy_cost = std::max(dummy_cost, slots_.reduced(slot) + price_[top_]);
      }
    }
    if (highest < lowest) return {};
    const double generous =
        highest + kDummyCostOverRange * (highest > lowest ? highest - lowest : std::abs(highest));
    return std::max(dummy_cost, pricing_(std::min(generous, std::numeric_limits<double>::max())));
  }

  // Raises the dummy column's cost for as long as that could make more pairs. Returns the columns
  // whose prices would only sink with it from there on, the dummy column among them.
  Vector<Index> balance_up_to_the_limit(Exchange<Pricing>& exchange, Number& dummy_cost) {
    const auto has_room = [&](Index col) { return exchange.has_room(col); };
    Number step = size_of(dummy_cost) + pricing_(size_of_prices());
    if (!(Number{} < step)) step = pricing_.one;
    for (int round = 1;; ++round) {
      const Number top = price_[top_];
      exchange.balance();
      largest_price_ = std::max(largest_price_, pricing_.to_double(top - price_[top_]));
      if (!(dummy_cost < limit_) || !exchange.could_make_more_pairs()) return {};
      if (auto sunk = columns_beyond_relief(task_, pricing_, slots_, has_room))
        return sunk->push_back(dummy_), *sunk;
      const bool is_last = !(dummy_cost + step < limit_);
      exchange.raise_dummy_cost(is_last ? limit_ - dummy_cost : step);
      dummy_cost = is_last ? limit_ : dummy_cost + step;
      for (int k = 0; k < std::min(round, kMostDoublingsOfARise); ++k) step = step + step;
    }
  }

  double size_of_prices() const {
    double size = 0;
    for (Index col = 0; col < dummy_; ++col) {
      if (capacities_.cols[col] > 0)
        size = std::max(size, std::abs(pricing_.to_double(price_[col])));
    }
    return size;
  }

  // The top comes down to the highest price, and is then the zero.
  Solution pairs_and_duals() const {
    Number top = Number{} - pricing_.infinity;
    for (Index col = 0; col < dummy_; ++col) top = std::max(top, price_[col]);
    top = Number{} - pricing_.infinity < top ? std::min(top, price_[top_]) : price_[top_];
    Solution solution{slots_.pairs(), Vector<double>(task_.source.rows), Vector<double>(dummy_)};
    double highest = -kInfinity;
    for (Index row = 0; row < task_.source.rows; ++row) {
      if (capacities_.rows[row] > 0)
        highest = std::max(highest, solution.u[row] = pricing_.to_double(slots_.paid(row) + top));
    }
    // Those with no capacity took no part. Their duals need only be low enough.
    const double lowest = std::min(pricing_.lowest_cost(), std::numeric_limits<double>::max());
    if (highest == -kInfinity) highest = std::min({0.0, lowest, task_.limit});
    const double unwanted = std::nextafter(lowest - highest, std::numeric_limits<double>::lowest());
    for (Index col = 0; col < dummy_; ++col) {
      solution.v[col] =
          std::min(has_a_minimum(col) ? kInfinity : 0.0,
                   capacities_.cols[col] > 0 ? pricing_.to_double(price_[col] - top) : unwanted);
    }
    const double unneeded = std::min(highest, lowest - std::max(highest_of(solution.v), 0.0));
    for (Index row = 0; row < task_.source.rows; ++row) {
      if (capacities_.rows[row] == 0) solution.u[row] = unneeded;
    }
    return solution;
  }

  Allocation judge(Solution solution, const Guess& guess, Suspicion suspicion) {
    double dual = 0, cost = 0, dummy_cost = kInfinity, guessed = 0;
    for (Index row = 0; row < task_.source.rows; ++row) {
      if (slots_[row].unmatched > 0) dummy_cost = solution.u[row];
      if (slots_[row].held > 0) dual = std::max(dual, std::abs(solution.u[row]));
      if (row_minima_[row] < kInfinity) cost = std::max(cost, std::abs(row_minima_[row]));
    }
    for (const Pair& pair : solution.pairs) {
      dual = std::max({dual, std::abs(pair.cost), std::abs(solution.v[pair.col])});
      cost = std::max(cost, std::abs(pair.cost));
    }
    for (const double price : guess.price) guessed = std::max(guessed, std::abs(price));
    if (guess.dummy_cost < kInfinity) guessed = std::max(guessed, std::abs(guess.dummy_cost));
    const double longest_path = kPricesOverDuals * (solution.pairs.size() + kLanes) * cost;
    const bool is_rounded = rounding_may_have_decided(solution.pairs, row_minima_, dual, suspicion);
    return {{is_rounded ? Attempt::Trust::kRounded : Attempt::Trust::kStands, std::move(solution),
             std::move(row_minima_), dummy_cost},
            largest_price_ > kPricesOverDuals * dual,
            std::min(guessed, dual) > longest_path};
  }

  const Task& task_;
  const Capacities& capacities_;
  const Vector<Count> minimums_;
  Pricing& pricing_;
  Vector<Number>& price_;
  Slots<Pricing> slots_;
  const Index dummy_;
  const Index top_;
  const Number limit_;
  Vector<double> row_minima_;
  double largest_price_ = 0;
};

Allocation allocate_once(const Task& task, const Capacities& capacities, const Guess& guess,
                         Index spare, Suspicion suspicion, const Vector<Count>& minimums = {}) try {
  InDoubles pricing(task, capacities.most_pairs());
  return Allocator(task, capacities, pricing, minimums)
      .solve(guess, kLargestSafeNumber / 2, spare, suspicion);
} catch (const Overflow&) {
  return {};
}

}  // namespace

Attempt allocate_in_doubles(const Task& task, const Capacities& capacities, const Guess& guess,
                            Index spare, Suspicion suspicion, const Vector<Count>& minimums) {
  Allocation last = allocate_once(task, capacities, guess, spare, suspicion, minimums);
  // Duals are not unique, so an absurd guess can stay in them, and round the costs away.
  if (last.has_kept_the_guess)
    last = allocate_once(task, capacities, {}, spare, suspicion, minimums);
  for (int polishes = 0; last.has_lost_digits && polishes < kMostPolishes; ++polishes)
    last = allocate_once(task, capacities, last.attempt.as_a_guess(), spare, suspicion, minimums);
  if (last.has_lost_digits || last.has_kept_the_guess)
    last.attempt.trust = Attempt::Trust::kRounded;
  return std::move(last.attempt);
}

Guess allocate_roughly(const Task& task, const Capacities& capacities, const Guess& guess,
                       Index spare) {
  return allocate_once(task, capacities, guess, spare, Suspicion::kOrdinary).attempt.as_a_guess();
}

Solution allocate_in_integers(const Task& task, const Capacities& capacities, const Guess& guess) {
  const Digits digits = digits_of_the_costs(task);
  const int bits = digits.count() + std::ilogb(task.source.cols) + kSpareBits;
  task.source.expect_rereads(task.interrupt);
  return with_bits(bits, [&](auto zero) {
    InIntegers<decltype(zero)> pricing(task, digits.unit, bits);
    return Allocator(task, capacities, pricing)
        .solve(guess, digits.largest * kDummyCostOverRange, kSpareInIntegers, Suspicion::kOrdinary)
        .attempt.solution;
  });
}

}  // namespace warmlap
