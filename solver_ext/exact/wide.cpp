#include "exact/wide.hpp"

#include <algorithm>

#include "exact/augment.hpp"
#include "exact/wide_integer.hpp"
#include "sources/part_reader.hpp"

namespace warmlap {
namespace {

constexpr std::size_t kListSize = 24;
constexpr int kUsefulPriceBits = 42;
// A factor that outweighs the rounding of a wide integer to a double.
constexpr double kSurelyBelow = 1 - 0x1p-46;

// A deeper price has rounded the ordinary costs away, and would only mislead.
double deepest_useful_price(const Matching& rounded) {
  std::vector<double> sizes;
  for (const double cost : rounded.pair_cost) {
    if (cost != 0) sizes.push_back(std::abs(cost));
  }
  if (sizes.empty()) return 0;
  const auto ordinary = sizes.begin() + sizes.size() / 4;
  std::nth_element(sizes.begin(), ordinary, sizes.end());
  return std::ldexp(*ordinary, kUsefulPriceBits);
}

// What Candidates is to doubles, without the vector kernels.
template <class Integer>
class WideCandidates {
 public:
  using Number = Integer;

  struct Candidate {
    Index col;
    double cost;
  };
  struct List {
    std::vector<Candidate> candidates;
    Number floor = Number{} - infinity();  // So that a row is scanned when it is first reached.
  };

  WideCandidates(const Task& task, const BasicMatching<Number>& matching, int unit, Number limit)
      : task_(task), matching_(matching), unit_(unit), limit_(limit), lists_(task.source.rows) {}

  const List& operator[](Index row) const { return lists_[row]; }

  static bool is_worn(Index) { return true; }
  static void prefetch(Index) {}
  static bool is_local(Index) { return true; }
  Index district_size() const { return matching_.cols(); }
  static constexpr District district{};

  void rescan(Index index) {
    List& list = lists_[index];
    const Row row = read(index, -kInfinity, list.floor);
    kept_.clear();
    const auto keep_the_best = [&] {
      if (kept_.size() <= kListSize) return;
      // Stable, so that ties stay in the order of the scan.
      std::stable_sort(kept_.begin(), kept_.end(),
                       [](const auto& a, const auto& b) { return a.first < b.first; });
      list.floor = kept_[kListSize].first;
      kept_.resize(kListSize);
    };
    for (Index seen = 0, k = row.size ? index % row.size : 0; seen < row.size; ++seen, ++k) {
      if (k == row.size) k = 0;
      const Candidate candidate{col_at(row, k), cost_at(row, k)};
      if (!std::isfinite(candidate.cost)) continue;
      const Number value = reduced(candidate);
      if (value < list.floor) kept_.emplace_back(value, candidate);
      if (kept_.size() == 2 * kListSize) keep_the_best();
    }
    keep_the_best();
    list.candidates.clear();
    for (const auto& entry : kept_) list.candidates.push_back(entry.second);
  }

  template <class Visit>
  void for_candidates_below(Index row, const Number&, Visit visit) const {
    for (const Candidate& each : lists_[row].candidates) visit(each.col, each.cost, reduced(each));
  }

  template <class Visit>
  Number for_columns_below(Index row, const Number&, const Number& enough, Visit visit) {
    // Twice as far above its best, and surely past `enough`, however that rounds.
    Number best = enough, floor;
    for (const Candidate& each : lists_[row].candidates) best = std::min(best, reduced(each));
    const Number further = enough + (enough - best) + Number::power_of_two(1);
    for_each_allowed(read(row, further.to_double(unit_) / kSurelyBelow, floor),
                     [&](Index col, double cost) { visit(col, cost, reduced({col, cost})); });
    return floor;
  }

  Number number(double cost) const { return Number(cost, unit_); }
  static Number infinity() { return Number::power_of_two(8 * sizeof(Number) - 3); }
  const Number& limit() const { return limit_; }

 private:
  Number reduced(const Candidate& candidate) const {
    return number(candidate.cost) - matching_.price[candidate.col];
  }

  // A tree is searched in doubles. No cost is negative there, and no price is positive.
  Row read(Index index, double reach, Number& floor) {
    floor = infinity();
    if (task_.source.has_a_tree()) {
      if (reads_++ % task_.source.cols == 0) {
        rounded_up_.clear();
        for (const Number& price : matching_.price)
          rounded_up_.push_back(price.to_double(unit_) * kSurelyBelow);
        reader_.emplace(task_, rounded_up_);
      }
      const Row row = reader_->read(index, {reach, kLanes / 2});
      if (reader_->floor() < kInfinity)
        floor = number(std::max(std::nextafter(reader_->floor(), 0.0), 0.0));
      return row;
    }
    const Row row = task_.source.row(index, buffer_);
    task_.stats.entries_read += row.size;
    task_.interrupt.poll(std::int64_t{row.size} * sizeof(Number) / 2);
    return row;
  }

  const Task& task_;
  const BasicMatching<Number>& matching_;
  const int unit_;
  const Number limit_;
  std::vector<List> lists_;
  std::vector<std::pair<Number, Candidate>> kept_;
  std::vector<double> buffer_;
  std::vector<double> rounded_up_;  // The prices, some time ago.
  std::optional<PartReader> reader_;
  std::int64_t reads_ = 0;
};

// Every cost is a multiple of 2^unit. No sum along a path reaches 2^(unit + bits).
struct BitRange {
  int unit;
  int bits;
};

template <class Number>
Answer solve_in(const Task& task, BitRange range, const Matching& rounded) {
  const Number limit = task.has_exit() ? Number(task.limit, range.unit) : Number{};

  BasicMatching<Number> matching(task.source.rows, task.source.cols);
  const double deepest = std::min(std::ldexp(1, std::min(range.unit + range.bits - 2, 1023)),
                                  deepest_useful_price(rounded));
  for (Index col = 0; col < matching.cols(); ++col) {
    const double depth = rounded.top - rounded.price[col];
    const bool is_spare = task.may_spare_columns() && rounded.row_of_col[col] == kFree;
    if (!is_spare && 0 < depth && depth < deepest) matching.price[col] = Number(-depth, range.unit);
  }
  WideCandidates<Number> lists(task, matching, range.unit, limit);
  PathSearch<WideCandidates<Number>> search(task, lists, matching);
  for (Index row = 0; row < matching.rows(); ++row) lists.rescan(row);
  do {
    for (const Index row : matching.free_rows()) search.augment(row);
  } while (task.may_spare_columns() && matching.lower_top_to(matching.lowest_spare_price()));
  // Doubles have the most digits near zero.
  if (!task.may_spare_columns())
    matching.top = *std::max_element(matching.price.begin(), matching.price.end());
  matching.put_top_at_zero();

  Answer answer;
  for (Index row = 0; row < matching.rows(); ++row) {
    const Index col = matching.col_of_row[row];
    const Number u = col < 0 ? limit : lists.number(matching.pair_cost[row]) - matching.price[col];
    answer.u.push_back(u.to_double(range.unit));
  }
  for (const Number& price : matching.price) answer.v.push_back(price.to_double(range.unit));
  answer.col_of_row = std::move(matching.col_of_row);
  answer.row_of_col = std::move(matching.row_of_col);
  answer.pair_cost = std::move(matching.pair_cost);
  return answer;
}

// No cost has a digit below the last of the lowest. And by way of the first row and column, none is
// more than three distances, or nine squares.
void include_distances(const Task& task, Digits& digits) {
  const FullRows& source = *task.source.full();
  const std::vector<double> zeros(source.cols);
  PartReader reader(task, zeros);
  double furthest = is_between_boxes(source.points()->metric);
  for (Index row = 0; row < source.rows; ++row) {
    for_each_allowed(reader.read(row, {std::numeric_limits<double>::denorm_min(), kPadding}),
                     [&](Index, double cost) {
                       if (cost > 0) digits.include(cost - std::nextafter(cost, 0.0));
                     });
    furthest = std::max(furthest, source.cost(row, 0));
  }
  for (Index col = 0; col < source.cols; ++col) furthest = std::max(furthest, source.cost(0, col));
  digits.include(16 * furthest);
}

}  // namespace

Digits digits_of_the_costs(const Task& task) {
  Digits digits;
  if (task.has_exit()) digits.include(task.limit);
  if (task.source.has_a_tree() && task.source.points())
    return include_distances(task, digits), digits;
  std::vector<double> buffer;
  task.source.for_each_row(0, task.source.rows, buffer, [&](Index, const Row& row) {
    task.check(row, {0, true});
    for (Index k = 0; k < row.size; ++k) {
      if (cost_at(row, k) == -kInfinity) throw InvalidCost{};
    }
    for_each_allowed(row, [&](Index, double cost) { digits.include(cost); });
    task.interrupt.poll(8 * std::int64_t{row.size} + task.source.hidden_work());
  });
  return digits;
}

Answer solve_in_wide_integers(const Task& task, const Matching& rounded) {
  constexpr int kSpareBits = 8;  // For the sign, infinity, and sums of a few path lengths.
  const Digits digits = digits_of_the_costs(task);
  const BitRange range{digits.unit, digits.count() + std::ilogb(task.source.rows) + 3};
  task.source.expect_rereads();
  return with_bits(range.bits + kSpareBits,
                   [&](auto zero) { return solve_in<decltype(zero)>(task, range, rounded); });
}

}  // namespace warmlap
