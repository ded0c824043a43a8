#include "sources/vectors/shortlists.hpp"

#include <algorithm>
#include <cmath>

#include "core/select.hpp"

namespace warmlap {
namespace {

// One entry in this many is the best of a group.
constexpr Index kEntriesPerGroup = 4;
// A floor is estimated from a sample that has this many below it, and aims to fill this share.
constexpr Index kSampledBelow = 24;
constexpr double kFill = 0.7;

}  // namespace

class Shortlists::Rows final : public RowSource {
 public:
  explicit Rows(const Shortlists& lists)
      : RowSource(Index(lists.lists_.size()), Index(lists.group_of_.size()), lists.sign_),
        lists_(lists) {}

  void read(Index first, Index count, Vector<double>&, Row* out) const override {
    for (Index k = 0; k < count; ++k) out[k] = lists_[first + k];
  }
  Index row_size(Index row) const override { return lists_[row].size; }

 private:
  const Shortlists& lists_;
};

// A group is the columns that are nearest to one of a few rows.
Shortlists::Shortlists(const RowSource& whole, const Screen& screen, Index size,
                       Interrupt& interrupt)
    : sign_(whole.sign),
      groups_(size / kEntriesPerGroup),
      most_best_(size - groups_),
      group_of_(whole.cols),
      lists_(whole.rows) {
  const std::size_t width = screen.padded_cols;
  Vector<std::int32_t> products(kProductRows * width);
  Vector<double> bounds(width), nearest(width, kInfinity);
  for (Index group = 0; group < groups_; ++group) {
    const Index tile =
        Index(Count{group / kProductRows} * (whole.rows / kProductRows) * kProductRows / groups_);
    if (group % kProductRows == 0)
      screen.multiply(tile * kProductRows, kProductRows, products.data());
    screen.bound(tile * kProductRows + group % kProductRows,
                 &products[group % kProductRows * width], bounds.data());
    for (Index col = 0; col < whole.cols; ++col) {
      if (bounds[col] < nearest[col]) nearest[col] = bounds[col], group_of_[col] = group;
    }
    interrupt.poll(kLanes * width);
  }
}

// No reduced cost has fallen by more than the greatest rise in a price.
void Shortlists::note_prices(const Vector<double>& price) {
  double rise = -kInfinity, size = 0;
  for (std::size_t col = 0; col < noted_.size(); ++col) {
    if (price[col] == -kInfinity) continue;
    rise = std::max(rise, price[col] - noted_[col]), size = std::max(size, std::abs(price[col]));
  }
  noted_.assign(price.begin(), price.begin() + group_of_.size());
  for (List& list : lists_) {
    if (rise == 0 || list.floor == -kInfinity) continue;
    const double rounding = 4 * kRounding * (std::abs(list.floor) + std::abs(rise) + size);
    list.floor = rounding < kInfinity ? list.floor - rise - rounding : -kInfinity;
  }
}

void Shortlists::make(Index row, const Row& bounds) {
  const double* const stored = static_cast<const double*>(bounds.costs);
  const auto reduced = [stored, sign = sign_, noted = noted_.data()](Index col) {
    return sign * stored[col] - noted[col];
  };
  Vector<double> sample;
  for (Index col = 0; col < bounds.size; col += Index(kFill * most_best_ / kSampledBelow) + 1)
    sample.push_back(reduced(col));
  List& list = lists_[row];
  double* const first = sample.data();
  list.floor = sample.size() > kSampledBelow
                   ? select(first, first + kSampledBelow, first + sample.size())
                   : kInfinity;

  Vector<Index> best, leaders(groups_, kFree);
  Vector<double> leading(groups_, kInfinity);
  const Index* const group_of = group_of_.data();
  for (Index col = 0; col < bounds.size; ++col) {
    const double value = reduced(col);
    if (__builtin_expect(!(value < leading[group_of[col]]), true)) continue;
    if (value < list.floor) {
      best.push_back(col);
    } else {
      leading[group_of[col]] = value, leaders[group_of[col]] = col;
    }
  }
  if (Index(best.size()) > most_best_) {
    std::nth_element(best.begin(), best.begin() + most_best_, best.end(),
                     [&](Index a, Index b) { return reduced(a) < reduced(b); });
    list.floor = reduced(best[most_best_]);
    best.resize(most_best_);
  }
  list.cols.reserve(most_best_ + groups_), list.bounds.reserve(most_best_ + groups_);
  list.cols.assign(best.begin(), best.end());
  std::remove_copy(leaders.begin(), leaders.end(), std::back_inserter(list.cols), kFree);
  list.bounds.clear();
  for (const Index col : list.cols) list.bounds.push_back(stored[col]);
}

std::unique_ptr<RowSource> Shortlists::open() const { return std::make_unique<Rows>(*this); }

}  // namespace warmlap
