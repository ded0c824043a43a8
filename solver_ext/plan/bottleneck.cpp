// The bottleneck is found by bisection, among a few listed pairs. Where a fill falls short, it
// shows which rows are shut in with which columns. Only a pair that leads out of there could do
// better, so some of those are listed, until the fill succeeds or there is none.
#include "plan/bottleneck.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "core/stopwatch.hpp"
#include "exact/most_pairs.hpp"
#include "plan/kinds.hpp"
#include "sources/cutoff.hpp"

namespace warmlap {
namespace {

// A row lists all of its pairs if they are few, and is then not read again. Otherwise it lists some
// at random, since rows that crowd the same columns would all choose the same cheapest ones.
constexpr std::size_t kFew = 64, kSome = 16;
// The first round looks this many pairs deep into a typical row.
constexpr std::size_t kFirstDepth = 28;
// While the side cannot be filled, a round looks this many times as many pairs deep as the last.
constexpr std::size_t kDeeper = 4;
constexpr Index kSampledRows = 12;
// Paths are added up in either direction, and so differ by up to this share.
constexpr double kRoundingOfAPath = 0x1p-40;

class Search {
 public:
  explicit Search(Request& request)
      : request_(request),
        cutoff_(request.options.cutoff),
        is_turned_(reads_turned(request)),
        capacities_(Opened(request, is_turned_, Opened::kOnlyIfComputed).capacities()),
        listed_(capacities_, request.interrupt),
        complete_to_(capacities_.rows.size(), -kInfinity) {}

  // Minus infinity if no pair can be made, or too few.
  double run() {
    const Count wanted = fill();
    if (wanted == 0 || (wanted < due() && !request_.options.partial)) return -kInfinity;
    for (double low = -kInfinity, worst = listed_.worst_made();;) {
      std::vector<double> open = listed_.costs_between(low, worst);
      const auto middle = open.begin() + open.size() / 2;
      std::nth_element(open.begin(), middle, open.end());
      const double ceiling = open.empty() ? worst : std::nextafter(*middle, kInfinity);
      if (can_fill(wanted, ceiling, worst)) {
        worst = listed_.worst_made();
      } else if ((low = ceiling) == worst) {
        return worst;
      }
    }
  }

  // In the caller's terms: the rows that are shut in.
  std::vector<Index> proof() const {
    std::vector<char> is_in(request_.costs.rows);
    for (Index row = 0; row < Index(is_in.size()); ++row) {
      is_in[row] = is_turned_ ? !listed_.has_reached_col(row) : listed_.has_reached_row(row);
    }
    // One that is full with a column from the other side of the cut may as well be over there.
    for (Index col = 0; is_turned_ && col < request_.costs.cols; ++col) {
      if (!listed_.has_reached_row(col)) continue;
      listed_.for_each_listed(col, true,
                              [&](Index row) { is_in[row] &= capacities_.cols[row] > 1; });
    }
    std::vector<Index> rows;
    for (Index row = 0; row < Index(is_in.size()); ++row) {
      if (is_in[row]) rows.push_back(row);
    }
    return rows;
  }

 private:
  Count due() const {
    return request_.has_capacities() ? request_.options.capacities.most_pairs()
                                     : capacities_.most_pairs();
  }

  // Returns the most pairs that can be made at all.
  Count fill() {
    const std::vector<double> sample = sampled_costs();
    const std::size_t sampled = std::min<std::size_t>(kSampledRows, capacities_.rows.size());
    Count made = 0;
    listed_.list({}, kInfinity), listed_.fill_below(kInfinity);
    for (std::size_t depth = kFirstDepth * sampled; made < capacities_.most_pairs();) {
      const bool is_everything = depth >= sample.size();
      if (!list_ways_out(is_everything ? cutoff_ : sample[depth], kInfinity) && is_everything)
        break;
      made = listed_.fill_below(kInfinity);
      depth = std::min(depth * kDeeper, sample.size());
    }
    return made;
  }

  bool can_fill(Count wanted, double ceiling, double worst) {
    while (listed_.fill_below(ceiling) < wanted) {
      if (!list_ways_out(std::nextafter(ceiling, -kInfinity), worst)) return false;
    }
    return true;
  }

  // Those that cost up to `most`. Returns whether it listed any, and forgets those from `useless`
  // up.
  bool list_ways_out(double most, double useless) {
    const auto is_in_doubt = [&](Index row) {
      return listed_.has_reached_row(row) && most > complete_to_[row];
    };
    Index first_in_doubt = 0;
    while (first_in_doubt < Index(complete_to_.size()) && !is_in_doubt(first_in_doubt))
      ++first_in_doubt;
    if (first_in_doubt == Index(complete_to_.size())) return false;

    const Opened opened = open_within(most);
    Sieve sieve(opened.task, most);
    std::vector<Pair> found, unlisted;
    std::vector<Index> listed_by(capacities_.cols.size(), kFree);
    sieve.for_each_chosen_row(is_in_doubt, [&](Index row, const Row& costs) {
      listed_.for_each_listed(row, false, [&](Index col) { listed_by[col] = row; });
      unlisted.clear();
      sieve.for_each_pair(costs, [&](Index col, double cost) {
        const bool is_of_use = unlisted.size() <= kFew || !listed_.has_reached_col(col);
        if (is_of_use && listed_by[col] != row) unlisted.push_back({row, col, cost});
      });
      if (unlisted.size() <= kFew) {
        complete_to_[row] = most;
      } else {
        keep_some_ways_out(unlisted);
      }
      found.insert(found.end(), unlisted.begin(), unlisted.end());
    });
    if (!found.empty()) listed_.list(found, useless);
    return !found.empty();
  }

  void keep_some_ways_out(std::vector<Pair>& pairs) {
    const auto stays_in = [&](const Pair& pair) { return listed_.has_reached_col(pair.col); };
    pairs.erase(std::remove_if(pairs.begin(), pairs.end(), stays_in), pairs.end());
    const std::size_t kept = std::min(pairs.size(), kSome);
    for (std::size_t k = 0; k < kept; ++k)
      std::swap(pairs[k], pairs[k + random_() % (pairs.size() - k)]);
    pairs.resize(kept);
  }

  std::vector<double> sampled_costs() {
    const Opened opened = open_within(cutoff_);
    const RowSource& source = opened.task.source;
    const Index sampled = std::min(kSampledRows, source.rows);
    std::vector<double> costs, buffer;
    for (Index k = 0; k < sampled; ++k) {
      const Row row = source.row(Index(Count{k} * source.rows / sampled), buffer);
      opened.task.count_read(row);
      for_each_allowed(row, [&](Index, double cost) {
        if (cost <= cutoff_) costs.push_back(cost);
      });
    }
    // Only the depths that are asked for need be in order.
    for (std::size_t last = 0, depth = kFirstDepth * sampled; depth < costs.size();
         depth *= kDeeper) {
      std::nth_element(costs.begin() + last, costs.begin() + depth, costs.end());
      last = depth + 1;
    }
    return costs;
  }

  // Searches and trees then stop there.
  Opened open_within(double cutoff) {
    request_.options.cutoff = cutoff;
    return Opened(request_, is_turned_, Opened::kOnlyIfComputed);
  }

  Request& request_;
  const double cutoff_;
  const bool is_turned_;
  const Capacities capacities_;
  MostPairs listed_;
  std::vector<double> complete_to_;  // A row has listed every pair that costs up to this.
  std::mt19937_64 random_;
};

}  // namespace

bool wants_the_bottleneck(Request& request) { return request.options.bottleneck; }

Outcome lower_the_cutoff(Request& request) {
  Stopwatch watch(request.solution.stats.seed_seconds);
  Options& options = request.options;
  const double given = options.cutoff;
  Search search(request);
  double worst = search.run();
  if (request.routes()) worst *= 1 + kRoundingOfAPath;
  // What cannot be filled is left as it was, so that the shortage is named in the caller's terms.
  const bool is_left = worst == -kInfinity;
  options.cutoff = is_left ? given : std::min(worst, given);
  if (!is_left) request.solution.bottleneck = {options.cutoff, search.proof()};
  return Outcome::kGoOn;
}

}  // namespace warmlap
