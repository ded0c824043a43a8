// The bottleneck is found by bisection, among a few listed pairs. Where a fill falls short, it
// shows which rows are shut in with which columns. Only a pair that leads out of there could do
// better, so some of those are listed, until the fill succeeds or there is none.
#include "exact/bottleneck.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "core/stopwatch.hpp"
#include "exact/max_flow.hpp"
#include "exact/threshold_in_bits.hpp"
#include "sources/roads.hpp"
#include "sources/sieve.hpp"

namespace warmlap {
namespace {

// A row lists all of its pairs if they are few, and is then not read again. Otherwise it lists some
// at random, since rows that crowd the same columns would all choose the same cheapest ones.
// Each of these grows by twice its capacity.
constexpr std::size_t kFew = 64, kSome = 16;
// The first round looks this many pairs deep into a typical row.
constexpr std::size_t kFirstDepth = 28;
// While the side cannot be filled, a round looks this many times as many pairs deep as the last.
constexpr std::size_t kDeeper = 4;
constexpr Index kProbedRows = 12;
// After as much work as this many reads of the costs, the search goes on in bits if it can.
constexpr double kReadsBeforeBits = 3;

// A route's cost is its sum from the start, and one from the end may round otherwise.
bool is_read_transposed(const Costs& costs) {
  return reads_transposed(costs) && !has_routes_that_round(costs);
}

class ThresholdSearch {
 public:
  ThresholdSearch(const Problem& problem, const Context& context)
      : problem_(problem),
        context_(context),
        is_transposed_(is_read_transposed(problem.costs)),
        capacities_(problem.usable_capacities(is_transposed_)),
        listed_(capacities_, context.interrupt),
        complete_to_(capacities_.rows.size(), -kInfinity) {
    const Costs& costs = problem.costs;
    const bool has_full_rows = !costs.sparse() && !has_a_form(costs, [](const Costs& form) {
      return form.routes() || (form.points() && form.points()->are_vectors());
    });
    if (has_full_rows && !problem.has_capacities() && context.allows("bits") &&
        MemoryBudget::has_room_to_copy(costs.entries() / 64 * sizeof(Graph::Word)))
      work_before_bits_ = context.interrupt.work() + kReadsBeforeBits * costs.entries();
  }

  std::optional<Threshold> run() {
    const Vector<double> sample = sampled_costs();
    const Count wanted = fill(sample);
    const bool fills_a_side = wanted == problem_.pairs_due();
    if (wanted == 0 || !(fills_a_side || problem_.partial)) return {};
    for (double low = -kInfinity, worst = listed_.worst_saturated();;) {
      Vector<double> open = listed_.costs_between(low, worst);
      const auto middle = open.begin() + open.size() / 2;
      std::nth_element(open.begin(), middle, open.end());
      const double ceiling = open.empty() ? worst : std::nextafter(*middle, kInfinity);
      if (can_fill(wanted, ceiling, worst)) {
        worst = listed_.worst_saturated();
      } else if (is_time_for_bits()) {
        return Threshold{finish_in_bits(Index(wanted), {low, worst}, sample), fills_a_side};
      } else if ((low = ceiling) == worst) {
        return Threshold{{worst, shut_in()}, fills_a_side};
      }
    }
  }

 private:
  Vector<Index> shut_in() const {
    Vector<char> is_in(problem_.costs.rows);
    for (Index row = 0; row < Index(is_in.size()); ++row) {
      is_in[row] = is_transposed_ ? !listed_.has_reached_col(row) : listed_.has_reached_row(row);
    }
    // One that is full with a column from the other side of the cut may as well be over there.
    for (Index col = 0; is_transposed_ && col < problem_.costs.cols; ++col) {
      if (!listed_.has_reached_row(col)) continue;
      listed_.for_each_listed(col, true,
                              [&](Index row) { is_in[row] &= capacities_.cols[row] > 1; });
    }
    Vector<Index> rows;
    for (Index row = 0; row < Index(is_in.size()); ++row) {
      if (is_in[row]) rows.push_back(row);
    }
    return rows;
  }

  // Once it holds, it always does.
  bool is_time_for_bits() const { return context_.interrupt.work() > work_before_bits_; }

  Bottleneck finish_in_bits(Index wanted, Bracket bracket, const Vector<double>& sample) const {
    context_.stats.steps.push_back("bits");
    const Opened opened(problem_, context_, is_transposed_, kInfinity);
    const auto [worst, below] = threshold_in_bits(opened.task, wanted, bracket, sample);
    Bottleneck found{worst, {}};
    for (Index row = 0; row < problem_.rows(); ++row) {
      if (is_transposed_ ? !below.is_scarce[row] : below.is_crowded[row])
        found.shut_in.push_back(row);
    }
    return found;
  }

  std::size_t first_depth() const {
    return kFirstDepth + 2 * (capacities_.most_pairs() / capacities_.rows.size()) - 2;
  }

  // Returns the most pairs that can be made at all.
  Count fill(const Vector<double>& sample) {
    const std::size_t sampled = std::min<std::size_t>(kProbedRows, capacities_.rows.size());
    Count made = 0;
    listed_.list({}, kInfinity), listed_.fill_below(kInfinity);
    for (std::size_t depth = first_depth() * sampled; made < capacities_.most_pairs();) {
      const bool is_everything = depth >= sample.size();
      if (!list_ways_out(is_everything ? problem_.cutoff : sample[depth], kInfinity) &&
          is_everything)
        break;
      made = listed_.fill_below(kInfinity);
      depth = std::min(depth * kDeeper, sample.size());
    }
    return made;
  }

  bool can_fill(Count wanted, double ceiling, double worst) {
    while (listed_.fill_below(ceiling) < wanted) {
      if (is_time_for_bits() || !list_ways_out(std::nextafter(ceiling, -kInfinity), worst))
        return false;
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

    Sieve sieve(problem_, context_, is_transposed_, most);
    const Index cols = sieve.source().cols;
    Vector<std::uint64_t> outside(cols / 64 + 1);
    for (Index col = 0; col < cols; ++col)
      outside[col / 64] |= std::uint64_t{!listed_.has_reached_col(col)} << col % 64;
    Vector<Pair> found, unlisted;
    Vector<Index> listed_by(cols, kFree);
    sieve.for_each_chosen_row(is_in_doubt, [&](Index row, const Row& costs) {
      std::size_t listed = 0;
      listed_.for_each_listed(row, false, [&](Index col) { listed_by[col] = row, ++listed; });
      const std::size_t more = 2 * std::max<Count>(capacities_.rows[row] - 1, 0);
      std::uint64_t* const marks = sieve.mark(costs);
      const bool are_few = std::size_t(Sieve::count_marked(costs, marks)) <= kFew + more + listed;
      if (are_few) complete_to_[row] = most;
      for (Index k = 0; !are_few && !costs.cols && 64 * k < cols; ++k) marks[k] &= outside[k];
      unlisted.clear();
      Sieve::for_each_marked(costs, marks, [&](Index col, double cost) {
        if (listed_by[col] != row && (are_few || !listed_.has_reached_col(col)))
          unlisted.push_back({row, col, cost});
      });
      if (!are_few) keep_some(unlisted, kSome + more);
      found.insert(found.end(), unlisted.begin(), unlisted.end());
    });
    if (!found.empty()) listed_.list(found, useless);
    return !found.empty();
  }

  void keep_some(Vector<Pair>& pairs, std::size_t most) {
    const std::size_t kept = std::min(pairs.size(), most);
    for (std::size_t k = 0; k < kept; ++k)
      std::swap(pairs[k], pairs[k + random_() % (pairs.size() - k)]);
    pairs.resize(kept);
  }

  Vector<double> sampled_costs() {
    const Opened opened(problem_, context_, is_transposed_);
    const RowSource& source = opened.task.source;
    const Index sampled = std::min(kProbedRows, source.rows);
    Vector<double> costs, buffer;
    for (Index k = 0; k < sampled; ++k) {
      const Row row = source.row(Index(Count{k} * source.rows / sampled), buffer);
      opened.task.count_read(row);
      for_each_allowed(row, [&](Index, double cost) { costs.push_back(cost); });
    }
    // Only the depths that are asked for need be in order.
    for (std::size_t last = 0, depth = first_depth() * sampled; depth < costs.size();
         depth *= kDeeper) {
      std::nth_element(costs.begin() + last, costs.begin() + depth, costs.end());
      last = depth + 1;
    }
    return costs;
  }

  const Problem& problem_;
  const Context& context_;
  const bool is_transposed_;
  const Capacities capacities_;
  MaxFlow listed_;
  Vector<double> complete_to_;  // A row has listed every pair that costs up to this.
  double work_before_bits_ = kInfinity;
  std::mt19937_64 random_;
};

}  // namespace

std::optional<Threshold> find_the_threshold(const Problem& problem, const Context& context) {
  Stopwatch watch(context.stats.seed_seconds);
  return ThresholdSearch(problem, context).run();
}

}  // namespace warmlap
