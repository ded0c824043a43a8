#include "lists/picker.hpp"

#include <algorithm>
#include <cmath>

namespace warmlap {
namespace {

bool is_better(const Offer& a, const Offer& b) { return a.reduced < b.reduced; }

}  // namespace

void Picker::note_prices() {
  queries_ = 0;
  task_.source.note_prices(price_, task_.interrupt);
}

double Picker::pick(Index index, Index count, Order order) {
  double floor;
  search_.query = {-kInfinity, count};
  const Row row = read(index, count <= task_.source.most_from_a_query(), floor);
  if (count == 1) {
    RowSummary summary;
    const BestTwo two = surveyor_.best_two(row, price_, summary);
    check(row, summary);
    *surveyor_.positions() = two.position;
    take(row, two.best < kInfinity);
    return std::min(floor, two.second);
  }

  const Survey& survey = surveyor_.survey(row, price_, Pass::kFirst);
  check(row, survey.summary);
  double level = kInfinity;
  if (count < kLanes && row.size > 2 * count) level = kernels().ranked(survey.lane_minima, count);
  Index found = surveyor_.collect_below(level);
  if (found < count && level < kInfinity) {
    // Tied rows must pick different columns.
    found = surveyor_.fill_with_ties(found, count, level, (++reads_ * 0x9e3779b97f4a7c15ull) >> 33);
  }
  take(row, found);
  if (order == kInAnyOrder) count *= 2;
  if (found > count) {
    std::nth_element(offers.begin(), offers.begin() + count, offers.end(), is_better);
    level = offers[count].reduced;
    offers.resize(count);
  }
  if (order == kBestFirst) std::sort(offers.begin(), offers.end(), is_better);
  return std::min(floor, level);
}

void Picker::pick_below(Index index, double level) {
  double floor;
  search_.query = {level};
  const Row row = read(index, true, floor);
  check(row, surveyor_.survey(row, price_, Pass::kFirst).summary);
  take(row, surveyor_.collect_below(level));
}

Row Picker::read(Index index, bool may_query, double& floor) {
  floor = kInfinity, is_searched_ = false;
  if (swept_) return *swept_;
  RowSource& source = task_.source;
  if (!source.is_searchable() || !may_query) {
    if (++rereads_ == source.rows / 2) source.expect_rereads(task_.interrupt);
    return source.row(index, buffer_);
  }
  const Row row = source.search(index, price_, search_);
  floor = search_.floor, ++queries_, is_searched_ = true;
  lowest_cost = std::min(lowest_cost, source.lowest_possible_cost());
  return row;
}

void Picker::check(const Row& row, RowSummary summary) {
  task_.check(row, summary);
  is_searched_ ? task_.count_read(search_.entries_read) : task_.count_read(row);
  lowest_cost = std::min(lowest_cost, lowest_of_the_last_row = summary.lowest_cost);
}

// The surveyor's first `count` positions.
void Picker::take(const Row& row, Index count) {
  offers.resize(count);
  for (Index k = 0; k < count; ++k) {
    const Index at = surveyor_.positions()[k];
    offers[k] = {cost_at(row, at) - surveyor_.price_at(at), cost_at(row, at), col_at(row, at)};
  }
}

}  // namespace warmlap
