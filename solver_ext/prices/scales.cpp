#include "prices/scales.hpp"

#include <algorithm>
#include <bitset>
#include <cmath>

#include "core/binary.hpp"
#include "core/select.hpp"

namespace warmlap {
namespace {

constexpr Index kGaugedRows = 32;
constexpr Index kGaugedColumns = 32;
// Whatever lies beyond a jump by this many powers of two is taken for a big-M cost.
constexpr int kBigMJump = 10;
// Differences of this many roundings are noise.
constexpr double kRoundingsOfNoise = 2;
// A cost within this many such differences of a row's best ties with it, and says nothing of scale.
constexpr double kTiedResolutions = 64;
// A column is dear if it stays this many times its own range above the rows' favourites.
constexpr double kDearRatio = 2;
// Where costs are screened, their column minima take so long that only outliers are worth them.
constexpr double kScreenedDearRatio = 32;
// This many columns that no sampled row may take are read in full.
constexpr std::size_t kMostRareColumns = 8;

// A small problem gets a smaller sample, or measuring would outlast solving.
Index sample_step(Index rows) { return std::max(std::min(rows / 4 + 1, 16), rows / kGaugedRows); }

// Whether every row that may take it finds it far beyond its whole list.
bool is_far_for_all(const Task& task, const Candidates& lists, const Matching& matching,
                    Index col) {
  for (Index row = 0; row < task.source.rows; ++row) {
    const double reduced = task.source.full()->cost(row, col) - matching.price[col];
    if (reduced == kInfinity) continue;
    const double floor = lists[row].floor, best = std::min(lists.best_two(row).best, floor);
    if (!(reduced - best > std::ldexp(floor - best, kBigMJump))) return false;
  }
  return true;
}

}  // namespace

double first_jump(const Vector<double>& values, double start) {
  std::bitset<2048> seen;
  for (const double value : values) seen[biased_exponent(value)] = true;
  int last = biased_exponent(start);
  while (start == 0 && last < 2047 && !seen[last]) ++last;
  for (int exponent = last; exponent < 2047 && exponent <= last + kBigMJump; ++exponent) {
    if (seen[exponent]) last = exponent;
  }
  return std::ldexp(1, last - 1022);
}

Scales measure_scales(const Task& task, const Candidates& lists, const Matching& matching) {
  Vector<double> gaps, sizes, rises, best, buffer;
  for (Index index = 0; index < matching.rows(); index += sample_step(matching.rows())) {
    best.clear();
    lists.for_candidates_below(index, lists[index].floor,
                               [&](Index, double, double reduced) { best.push_back(reduced); });
    // Ties may fill the whole list.
    if (best.empty()) best.push_back(lists[index].floor);
    if (!std::isfinite(best[0])) continue;
    std::sort(best.begin(), best.end());
    sizes.push_back(std::max(std::abs(best[0]), std::abs(lists[index].lowest_cost)));
    const std::size_t last = std::min<std::size_t>(best.size() - 1, kGapCandidates);
    if (best[last] > best[0]) gaps.push_back((best[last] - best[0]) / last);

    const FullRows* full = task.source.full();
    const Row row =
        full ? Row{nullptr, nullptr, full->cols, false, 1} : task.source.row(index, buffer);
    for (Index k = index % 2; k < row.size; k += 1 + row.size / kGaugedColumns) {
      const double cost = full ? full->cost(index, k) : cost_at(row, k);
      if (cost < task.limit) rises.push_back(cost - matching.price[col_at(row, k)] - best[0]);
    }
  }
  const double resolution = kRoundingsOfNoise * kRounding * median(sizes);
  const double typical_gap = median(gaps), gap = typical_gap > resolution ? typical_gap : 0;
  const double list_width = gap * kGapCandidates;

  const double tied = kTiedResolutions * resolution;
  const auto is_tied = [&](double rise) { return !(rise > tied); };
  rises.erase(std::remove_if(rises.begin(), rises.end(), is_tied), rises.end());
  const double big_m = first_jump(rises, list_width);
  const auto is_big_m = [&](double rise) { return rise >= big_m; };
  rises.erase(std::remove_if(rises.begin(), rises.end(), is_big_m), rises.end());
  return {gap, std::max(median(rises), list_width), resolution};
}

// A column that fails for some rows fails for all, so most are soon dropped.
Index count_dear_columns(const Task& task, const Candidates& lists, const Matching& matching,
                         Vector<Index> cols) {
  Vector<double> lowest(cols.size(), kInfinity), highest(cols.size(), -kInfinity),
      costs(cols.size());
  const Index rows = task.source.rows;
  const double ratio = task.source.is_searchable() ? kScreenedDearRatio : kDearRatio;
  for (Index index = 0; index < rows && !cols.empty(); index += sample_step(rows)) {
    task.source.full()->pick(index, cols.data(), Index(cols.size()), costs.data());
    const double best = std::min(lists.best_two(index).best, lists[index].floor);
    std::size_t kept = 0;
    for (std::size_t k = 0; k < cols.size(); ++k) {
      const double rise = costs[k] - matching.price[cols[k]] - best;
      const double low = std::min(lowest[k], rise);
      const double high = rise < kInfinity ? std::max(highest[k], rise) : highest[k];
      if (low <= ratio * (high - low)) continue;
      cols[kept] = cols[k], lowest[kept] = low, highest[kept++] = high;
    }
    cols.resize(kept);
  }
  Index dear = 0;
  for (std::size_t k = 0, rare = 0; k < cols.size(); ++k) {
    dear += lowest[k] < kInfinity ||
            (++rare <= kMostRareColumns && is_far_for_all(task, lists, matching, cols[k]));
  }
  return dear;
}

}  // namespace warmlap
