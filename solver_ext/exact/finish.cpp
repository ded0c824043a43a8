#include "exact/finish.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/stopwatch.hpp"
#include "exact/rounding.hpp"
#include "lists/districts.hpp"

namespace warmlap {
namespace {

// The first step of the top towards a stranded column, as a share of the way, and its growth. A
// small step most often fills every column.
constexpr double kFirstTopStep = 0x1p-12;
constexpr double kExactTopStepGrowth = 4;
// Reading this many entries takes about as long as one search step.
constexpr std::int64_t kEntriesPerStep = 512;
// A search that gets to a border is wasted, so districts start larger than the auction's.
constexpr int kSmallestSearchDistrictBits = 12;

std::int64_t work_of(const Stats& stats) {
  return stats.search_steps + stats.entries_read / kEntriesPerStep;
}

}  // namespace

bool Finish::scan(Vector<double> price, const FirstScan* first) {
  Stopwatch watch(task_.stats.scan_seconds);
  start_from(task_, std::move(price), matching_);
  if (first && lists_.adopt(*first)) return true;
  lists_.scan_all();
  return !first;
}

void Finish::adopt_pairs(const Vector<Pair>& pairs) {
  const FullRows* source = task_.source.full();
  if (!source) return;
  for (const auto& [row, col, unused] : pairs) {
    if (matching_.col_of_row[row] != kFree || matching_.row_of_col[col] != kFree) continue;
    const double cost = source->cost(row, col);
    if (cost < task_.limit) matching_.pair(row, col, cost);
  }
}

Index Finish::keep_tight_pairs() {
  if (task_.source.has_a_tree()) {
    lists_.rescan_where([&](Index row) {
      const Index col = matching_.col_of_row[row];
      return col >= 0 && matching_.pair_cost[row] - matching_.price[col] > lists_[row].floor;
    });
  }
  for (Index row = 0; row < matching_.rows(); ++row) {
    if (row + 2 < matching_.rows()) lists_.prefetch(row + 2);
    task_.interrupt.poll(kLanes);
    const Index col = matching_.col_of_row[row];
    if (col < 0 || matching_.pair_cost[row] - matching_.price[col] >
                       std::min({lists_.best_two(row).best, lists_[row].floor, dummy()})) {
      matching_.release(row);
    }
  }
  Index tied = 0;
  for (Index row = 0; row < matching_.rows(); ++row) {
    if (row + 2 < matching_.rows()) lists_.prefetch(row + 2);
    task_.interrupt.poll(kLanes);
    if (matching_.col_of_row[row] == kFree) tied += match_greedily(row);
  }
  return tied;
}

// Gives a free row a free column that is tight for it, or the dummy column.
// Returns whether it had a choice.
bool Finish::match_greedily(Index row) {
  const auto& list = lists_[row];
  const BestTwo offer = lists_.best_two(row);
  if (task_.has_limit() && dummy() <= std::min(offer.best, list.floor)) {
    matching_.col_of_row[row] = kAtDummy;
    return false;
  }
  if (offer.best > list.floor || offer.best == kInfinity) return false;
  const bool tied = offer.second == offer.best;
  for (Index k = tied ? 0 : offer.position; k < (tied ? list.size : offer.position + 1); ++k) {
    const Index col = list.col(k);
    if (matching_.row_of_col[col] == kFree && list.cost(k) - matching_.price[col] == offer.best) {
      matching_.pair(row, col, list.cost(k));
      break;
    }
  }
  return tied;
}

bool Finish::augment(double budget) {
  Stopwatch watch(task_.stats.augment_seconds);
  const std::int64_t before = work_of(task_.stats);
  for (double share = kFirstTopStep;; share *= kExactTopStepGrowth) {
    Vector<Index> rows = matching_.free_rows();
    in_districts(
        task_, lists_, kSmallestSearchDistrictBits, rows,
        [&](const Task& own, Candidates& lists, Vector<Index>& roots) {
          PathSearch search(own, lists, matching_);
          for (const Index row : std::exchange(roots, {})) {
            if (work_of(own.stats) > budget * lists.district_size() || !search.augment(row))
              roots.push_back(row);
          }
        });
    Index matched = matching_.rows() - Index(rows.size());
    for (const Index row : rows) {
      task_.interrupt.report("finishing", matched++, matching_.rows());
      if (work_of(task_.stats) - before > budget * matching_.rows()) return false;
      search_.augment(row);
    }
    if (!task_.may_spare_columns()) return true;
    const double lowest = matching_.lowest_spare_price(), depth = matching_.top - lowest;
    if (depth == 0) return true;
    matching_.lower_top_to(share < 1 ? std::max(lowest, matching_.top - share * depth) : lowest);
  }
}

}  // namespace warmlap
