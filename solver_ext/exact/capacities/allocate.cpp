#include "exact/capacities/allocate.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/stopwatch.hpp"
#include "exact/capacities/exchange.hpp"
#include "exact/capacities/pricing.hpp"
#include "exact/capacities/reach.hpp"
#include "exact/rounding.hpp"
#include "exact/wide.hpp"

namespace warmlap {
namespace {

// Unless a guess says otherwise, the first toll is this many times the range of the seats' costs
// above them. A higher one costs digits, and after a lower one more rows have to come back from the
// exit.
constexpr double kTollOverRange = 32;
// Prices this many times the size of the duals cost them three bits.
constexpr double kPricesOverDuals = 8;
// Each rise of the toll is the last one doubled once more often than before, up to this often.
constexpr int kMostDoublings = 12;
// Room for the toll, for sums over paths, and for prices that fall by one of those in each search.
constexpr int kSpareBits = 56;
constexpr Index kSpareInIntegers = 8;

template <class Pricing>
class Allocator {
 public:
  using Number = typename Pricing::Number;

  Allocator(const Task& task, const Capacities& capacities, Pricing& pricing)
      : task_(task),
        capacities_(capacities),
        pricing_(pricing),
        price_(pricing.price),
        seats_(task, pricing),
        exit_(seats_.exit),
        top_(exit_ + 1),
        limit_(pricing(task.limit)) {}

  // No guessed number is taken to be deeper than `deepest`.
  Attempt solve(const Outlook& outlook, double deepest, Index spare) {
    take_prices(outlook, deepest);
    const bool has_a_toll = std::abs(outlook.exit) < deepest;
    Number toll = has_a_toll ? std::min(limit_, pricing_(outlook.exit)) : limit_;
    const std::vector<Count> excess = seat_rows(outlook, spare, toll);
    if (!has_a_toll) toll = std::min(toll, generous_toll());
    price_[exit_] = price_[top_] - toll;
    pricing_.guard(price_[exit_]);

    Stopwatch watch(task_.stats.augment_seconds);
    Exchange exchange(task_, capacities_, pricing_, seats_, excess, toll);
    largest_price_ = size_of_prices();
    const std::vector<Index> sunk = balance_up_to_the_limit(exchange, toll);
    largest_price_ = std::max(largest_price_, size_of_prices());
    Attempt attempt{pairs_and_duals(), {}};
    judge(attempt);
    // That comes first, as a far limit takes digits from the duals, but not from the pairs.
    if (!sunk.empty() && task_.has_exit()) {
      for (const Index col : sunk) price_[col] = price_[col] - (limit_ - toll);
      attempt.allocation = pairs_and_duals();
    }
    return attempt;
  }

 private:
  // Doubles have the most digits near zero, so the highest price goes there.
  void take_prices(const Outlook& outlook, double deepest) {
    price_.assign(top_ + 1, Number{});
    Number highest = Number{} - pricing_.infinity;
    for (Index col = 0; col < exit_; ++col) {
      const double guess = outlook.price.empty() ? 0 : outlook.price[col];
      if (-deepest < guess && guess < 0) price_[col] = pricing_(guess);
      if (capacities_.cols[col] > 0) highest = std::max(highest, price_[col]);
    }
    if (Number{} - pricing_.infinity < highest) price_[top_] = Number{} - highest;
    for (Index col = 0; col < exit_; ++col) {
      price_[col] =
          capacities_.cols[col] > 0 ? price_[col] + price_[top_] : Number{} - pricing_.infinity;
    }
  }

  std::vector<Count> seat_rows(const Outlook& outlook, Index spare, const Number& toll) {
    Stopwatch watch(task_.stats.scan_seconds);
    std::vector<Count> excess(top_);
    for (Index col = 0; col < exit_; ++col) excess[col] = -capacities_.cols[col];
    const Number exit_level = toll - price_[top_];
    row_minima_.resize(task_.source.rows);
    pricing_.sweep([&](Index row) {
      seats_.seat(row, Index(capacities_.rows[row]), spare, exit_level, outlook.columns_of(row),
                  excess);
      row_minima_[row] = pricing_.lowest_of_the_last_row();
    });
    return excess;
  }

  // No row would leave a seat for it. Only the costs are multiplied, so chains of warm starts do
  // not.
  Number generous_toll() const {
    double lowest = kInfinity, highest = -kInfinity;
    Number toll = Number{} - pricing_.infinity;
    for (Index row = 0; row < task_.source.rows; ++row) {
      for (Index k = 0; k < seats_[row].held; ++k) {
        const auto& seat = seats_.candidates(row)[k];
        lowest = std::min(lowest, seat.cost), highest = std::max(highest, seat.cost);
        toll = std::max(toll, seats_.reduced(seat) + price_[top_]);
      }
    }
    if (highest < lowest) return {};
    const double generous =
        highest + kTollOverRange * (highest > lowest ? highest - lowest : std::abs(highest));
    return std::max(toll, pricing_(std::min(generous, std::numeric_limits<double>::max())));
  }

  // Raises the toll for as long as that could make more pairs. Returns the columns whose prices
  // would only sink with it from there on, the exit among them.
  std::vector<Index> balance_up_to_the_limit(Exchange<Pricing>& exchange, Number& toll) {
    const auto has_room = [&](Index col) { return exchange.has_room(col); };
    Number step = size_of(toll) + pricing_(size_of_prices());
    if (!(Number{} < step)) step = pricing_.one;
    for (int round = 1;; ++round) {
      const Number top = price_[top_];
      exchange.balance();
      largest_price_ = std::max(largest_price_, pricing_.to_double(top - price_[top_]));
      if (!(toll < limit_) || !exchange.could_make_more_pairs()) return {};
      if (auto sunk = columns_beyond_relief(task_, pricing_, seats_, has_room))
        return sunk->push_back(exit_), *sunk;
      const bool is_last = !(toll + step < limit_);
      exchange.raise_toll(is_last ? limit_ - toll : step);
      toll = is_last ? limit_ : toll + step;
      for (int k = 0; k < std::min(round, kMostDoublings); ++k) step = step + step;
    }
  }

  double size_of_prices() const {
    double size = 0;
    for (Index col = 0; col < exit_; ++col) {
      if (capacities_.cols[col] > 0)
        size = std::max(size, std::abs(pricing_.to_double(price_[col])));
    }
    return size;
  }

  // The top comes down to the highest price, and is then the zero.
  Allocation pairs_and_duals() const {
    Number top = Number{} - pricing_.infinity;
    for (Index col = 0; col < exit_; ++col) top = std::max(top, price_[col]);
    top = Number{} - pricing_.infinity < top ? std::min(top, price_[top_]) : price_[top_];
    Allocation allocation{seats_.pairs(), std::vector<double>(task_.source.rows),
                          std::vector<double>(exit_)};
    double highest = -kInfinity;
    for (Index row = 0; row < task_.source.rows; ++row) {
      if (capacities_.rows[row] > 0)
        highest = std::max(highest, allocation.u[row] = pricing_.to_double(seats_.paid(row) + top));
    }
    // Those with no capacity took no part. Their duals need only be low enough.
    const double lowest = std::min(pricing_.lowest_cost(), std::numeric_limits<double>::max());
    if (highest == -kInfinity) highest = std::min({0.0, lowest, task_.limit});
    for (Index row = 0; row < task_.source.rows; ++row) {
      if (capacities_.rows[row] == 0) allocation.u[row] = std::min(highest, lowest);
    }
    const double unwanted = std::nextafter(lowest - highest, std::numeric_limits<double>::lowest());
    for (Index col = 0; col < exit_; ++col) {
      allocation.v[col] = std::min(
          0.0, capacities_.cols[col] > 0 ? pricing_.to_double(price_[col] - top) : unwanted);
    }
    return allocation;
  }

  void judge(Attempt& attempt) const {
    const Allocation& allocation = attempt.allocation;
    double dual = 0, exit = kInfinity;
    for (Index row = 0; row < task_.source.rows; ++row) {
      if (seats_[row].exits > 0) exit = allocation.u[row];
      if (seats_[row].held > 0) dual = std::max(dual, std::abs(allocation.u[row]));
    }
    for (const Pair& pair : allocation.pairs)
      dual = std::max({dual, std::abs(pair.cost), -allocation.v[pair.col]});
    attempt.outlook = {allocation.v, exit};
    attempt.has_lost_digits = largest_price_ > kPricesOverDuals * dual;
    attempt.may_be_wrong = rounding_may_have_decided(allocation.pairs, row_minima_, dual);
  }

  const Task& task_;
  const Capacities& capacities_;
  Pricing& pricing_;
  std::vector<Number>& price_;
  Seats<Pricing> seats_;
  const Index exit_;
  const Index top_;
  const Number limit_;
  std::vector<double> row_minima_;
  double largest_price_ = 0;
};

}  // namespace

Attempt allocate_in_doubles(const Task& task, const Capacities& capacities, const Outlook& outlook,
                            Index spare) {
  try {
    InDoubles pricing(task, capacities.most_pairs());
    return Allocator(task, capacities, pricing).solve(outlook, kLargestSafeNumber / 2, spare);
  } catch (const Overflow&) {
    return {{}, {}, false, true};
  }
}

Allocation allocate_in_integers(const Task& task, const Capacities& capacities,
                                const Outlook& outlook) {
  const Digits digits = digits_of_the_costs(task);
  const int bits = digits.count() + std::ilogb(task.source.cols) + kSpareBits;
  return with_bits(bits, [&](auto zero) {
    InIntegers<decltype(zero)> pricing(task, digits.unit, bits);
    return Allocator(task, capacities, pricing)
        .solve(outlook, digits.largest * kTollOverRange, kSpareInIntegers)
        .allocation;
  });
}

}  // namespace warmlap
