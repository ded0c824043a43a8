#include "exact/transport/transport.hpp"

#include "core/ranking.hpp"
#include "core/select.hpp"
#include "core/stopwatch.hpp"
#include "exact/transport/shortage.hpp"
#include "lists/picker.hpp"

namespace warmlap {
namespace {

// A line first lists this many pairs beyond those that it will use, and a scan adds this many to
// it.
constexpr Index kSpare = 4, kAdded = 8;
// With this many rows for each column, a row has few rivals for its best, and lists fewer.
constexpr Index kRowsPerColumn = 16, kSpareAmongMany = 1;
// The penalties' distance from the guess grows by this power of two, and faster the longer it must.
constexpr int kWidening = 2, kRoundsAtEachPace = 8;
// It starts this power of two below the spread of a row's first pairs. While many lines are short,
// the tree is shallow and pivots are quick.
constexpr int kNarrowing = 3;
constexpr double kLargestNumber = std::numeric_limits<double>::max();

class Transport {
 public:
  Transport(const Problem& problem, const Context& context, const Bounds& bounds)
      : problem_(problem),
        context_(context),
        bounds_(bounds),
        limit_(problem.limit_on_gains()),
        wants_most_(problem.partial && limit_ == kInfinity),
        has_many_rows_(problem.rows() / kRowsPerColumn >= problem.cols()),
        lister_(problem.cols(), kFree) {}

  Solution solve(Vector<double> price) {
    start(std::move(price));
    for (int stalls = 0;;) {
      const std::size_t before = network_->pairs.size();
      std::optional<Stopwatch> watch(std::in_place, context_.stats.augment_seconds);
      network_->solve(root_costs(), [&](const Network::Test& test) { watch.reset(), scan(test); });
      const bool is_short = shortfall(kOfRows) > 0 || shortfall(kOfCols) > 0 || may_ship_more();
      if (network_->pairs.size() > before) {
        if (is_short && width_ < range_) widen(1);
      } else if (is_short && !is_stuck()) {
        widen(kWidening << std::min(stalls++ / kRoundsAtEachPace, 4));
      } else if (narrow()) {
        stalls = 0;
      } else {
        return finish();
      }
    }
  }

 private:
  // The lines of that axis are its rows.
  const Task& task(int axis) {
    return (opened_[axis] ? *opened_[axis] : opened_[axis].emplace(problem_, context_, axis)).task;
  }

  // Hides the lines that carry nothing, and those whose duals are unknown.
  Vector<double> as_prices(int axis, Vector<double> duals) const {
    for (Index line = 0; line < bounds_.count(axis); ++line) {
      if (bounds_.most[axis][line] == 0 || !(std::abs(duals[line]) < kLargestSafeNumber))
        duals[line] = -kInfinity;
    }
    return duals;
  }

  void start(Vector<double> price) {
    const bool has_a_guess = !price.empty();
    price.resize(problem_.cols());
    guess_[kOfCols] = as_prices(kOfCols, std::move(price));
    guess_[kOfRows].assign(problem_.rows(), -kInfinity);
    network_.emplace(task(kOfRows), bounds_);
    Vector<double> gaps = list_the_best(kOfRows);
    if (!has_many_rows_) list_the_best(kOfCols);

    double lowest = kInfinity, highest = -kInfinity, guessed = 0;
    for (const Pair& pair : network_->pairs)
      lowest = std::min(lowest, pair.cost), highest = std::max(highest, pair.cost);
    for (Vector<double>& side : guess_) {
      for (double& dual : side) dual = std::abs(dual) < kLargestSafeNumber ? dual : 0;
    }
    for (const double dual : guess_[kOfCols]) guessed = std::max(guessed, std::abs(dual));
    // An absurd guess could stay in the duals, and round the costs away.
    const double longest_path =
        std::max({highest, -lowest, 0.0}) * std::min(problem_.rows(), problem_.cols());
    if (has_a_guess && guessed > longest_path) return start({});
    range_ = std::clamp(highest - lowest, 0.0, kLargestSafeNumber);
    const double gap = gaps.empty() ? 0 : median(gaps), size = std::max(range_, std::abs(highest));
    const double step = gap > 0 ? gap : range_ > 0 ? range_ / problem_.cols() : size;
    may_be_too_wide_ = !(0 < step && step < kInfinity);
    width_ = may_be_too_wide_ ? 1 : std::ldexp(1, std::max(std::ilogb(step) - kNarrowing, -1000));
    make_the_first_tree();
  }

  // Each line gets a dual from the other side's. Returns how far each one's last pair is from it.
  Vector<double> list_the_best(int axis) {
    Stopwatch watch(context_.stats.scan_seconds);
    Picker picker(task(axis), guess_[!axis]);
    const double usual = double(bounds_.due()) / bounds_.count(!axis);
    Vector<double> gaps;
    picker.note_prices();
    picker.sweep([&](Index line) {
      const Flow most = bounds_.most[axis][line];
      const Flow expected = std::min(
          most, std::max(bounds_.least[axis][line], 1 + 2 * bounds_.due() / bounds_.count(axis)));
      const double partners =
          problem_.has_amounts() ? double(expected) / std::max(usual, 1.0) : double(expected);
      const Index used = Index(std::clamp<double>(partners, 1, bounds_.count(!axis)));
      picker.pick(line, most == 0 ? 1 : used + (has_many_rows_ ? kSpareAmongMany : kSpare));
      const Vector<Offer>& offers = picker.offers;
      if (most == 0 || offers.empty()) return;
      const std::size_t last = bounds_.pairs_are_full_at_one ? used - 1 : 0;
      if (guess_[axis][line] == -kInfinity)
        guess_[axis][line] = offers[std::min(last, offers.size() - 1)].reduced;
      if (offers.back().reduced > offers[0].reduced)
        gaps.push_back(offers.back().reduced - offers[0].reduced);
      for (const Offer& offer : offers) {
        bool is_known = false;
        if (axis) network_->for_each_of(offer.col, [&](Index col) { is_known |= col == line; });
        if (!is_known)
          network_->add(axis ? Pair{offer.col, line, offer.cost}
                             : Pair{line, offer.col, offer.cost});
      }
    });
    guess_[axis] = as_prices(axis, std::move(guess_[axis]));
    return gaps;
  }

  // By the guess, a line whose dual is above its side's spare cost wants only its least.
  void make_the_first_tree() {
    Ranking ranking;
    for (Index k = 0; k < Index(network_->pairs.size()); ++k) {
      const auto [row, col, cost] = network_->pairs[k];
      ranking.add(k, std::max(cost - guess_[kOfCols][col] - guess_[kOfRows][row], 0.0));
    }
    const RootCosts costs = root_costs();
    Vector<Flow> wanted[2];
    for (const int axis : {kOfRows, kOfCols}) {
      for (Index line = 0; line < bounds_.count(axis); ++line) {
        const bool is_dear = guess_[axis][line] > costs.spare[axis];
        wanted[axis].push_back((is_dear ? bounds_.least : bounds_.most)[axis][line]);
      }
    }
    network_->fill_greedily(ranking.lowest_first(), wanted);
  }

  void widen(int bits) {
    if (width_ > kLargestNumber / 2) throw InvalidCost{};
    width_ = std::min(std::ldexp(width_, bits), 0x1p1023), may_be_too_wide_ |= bits > kWidening;
  }

  // A blind start or a quick widening would stay in the duals, and round the costs away.
  bool narrow() {
    if (!may_be_too_wide_ || has_narrowed_) return false;
    double longest_path = 0;
    for (const Pair& pair : network_->pairs)
      longest_path = std::max(longest_path, std::abs(pair.cost));
    longest_path *= std::min(problem_.rows(), problem_.cols());
    has_narrowed_ = 0 < longest_path && longest_path < width_;
    if (has_narrowed_) width_ = std::ldexp(1, std::max(std::ilogb(longest_path), -1000));
    return has_narrowed_;
  }

  // They are multiples of the width, so that they bring no digits of their own.
  RootCosts root_costs() const {
    const auto above = [&](double dual) {
      return std::min(dual - std::remainder(dual, width_) + 2 * width_, kLargestNumber);
    };
    RootCosts costs;
    if (problem_.partial || limit_ < kInfinity)
      costs.spare[kOfRows] = wants_most_ ? above(highest_of(guess_[kOfRows])) : limit_;
    for (const int axis : {kOfRows, kOfCols}) {
      costs.penalty[axis].resize(bounds_.count(axis));
      for (Index line = 0; line < bounds_.count(axis); ++line) {
        const Flow least = bounds_.least[axis][line];
        const bool has_no_spare = least == bounds_.most[axis][line] && !wants_most_;
        const double dual = guess_[axis][line];
        if (least > 0)
          costs.penalty[axis][line] =
              above(has_no_spare ? dual : std::max(dual, costs.spare[axis]));
      }
    }
    return costs;
  }

  // Adds each row's best few of the pairs that cost less than their duals.
  void scan(const Network::Test& is_violated) {
    Stopwatch watch(context_.stats.scan_seconds);
    const Vector<double>& u = network_->duals[kOfRows];
    Vector<double> price = network_->duals[kOfCols];
    double size = 0;
    for (Index col = 0; col < problem_.cols(); ++col) {
      if (bounds_.most[kOfCols][col] > 0) size = std::max(size, std::abs(price[col]));
    }
    // Duals that could overflow rule nothing out.
    if (!(size < kLargestSafeNumber)) price.assign(price.size(), 0), size = kInfinity;
    price = as_prices(kOfCols, std::move(price));
    Picker picker(task(kOfRows), price);
    picker.note_prices();
    picker.sweep([&](Index row) {
      if (bounds_.most[kOfRows][row] == 0) return;
      const double doubt =
          !is_violated && size < kInfinity ? 0 : 4 * kRounding * (std::abs(u[row]) + size);
      const double level = doubt < kInfinity ? u[row] + doubt : kInfinity;
      Index known = 0;
      network_->for_each_of(row, [&](Index col) { lister_[col] = row, ++known; });
      const auto is_no_gain = [&](const Offer& offer) {
        if (lister_[offer.col] == row || offer.reduced >= level) return true;
        const bool is_in_doubt = is_violated && !(offer.reduced < u[row] - doubt);
        return is_in_doubt && !is_violated({row, offer.col, offer.cost});
      };
      Vector<Offer>& offers = picker.offers;
      const auto keep_the_gains = [&] {
        offers.erase(std::remove_if(offers.begin(), offers.end(), is_no_gain), offers.end());
      };
      // A search for all of them could cover much of a tree.
      const bool asks_for_few = task(kOfRows).source.is_searchable();
      const double floor =
          asks_for_few ? picker.pick(row, kAdded, Picker::kInAnyOrder) : -kInfinity;
      if (asks_for_few) keep_the_gains();
      if (!asks_for_few || (offers.empty() && floor < level))
        picker.pick_below(row, level), keep_the_gains();
      if (const std::size_t most = std::max(kAdded, known / 2); offers.size() > most) {
        std::nth_element(offers.begin(), offers.begin() + most, offers.end(),
                         [](const Offer& a, const Offer& b) { return a.reduced < b.reduced; });
        offers.resize(most);
      }
      for (const Offer& offer : offers) network_->add({row, offer.col, offer.cost});
    });
  }

  Flow shortfall(int axis) const {
    Flow missing = 0;
    for (Index line = 0; line < bounds_.count(axis); ++line)
      missing += std::max<Flow>(bounds_.least[axis][line] - network_->loads[axis][line], 0);
    return missing;
  }

  bool may_ship_more() const {
    const Vector<Flow>& loads = network_->loads[kOfRows];
    return wants_most_ && std::accumulate(loads.begin(), loads.end(), Flow{0}) < bounds_.due();
  }

  // Throws if that makes the problem infeasible.
  bool is_stuck() {
    bool all_are = true;
    for (const int axis : {kOfRows, kOfCols}) {
      if (shortfall(axis) == 0) continue;
      const auto shortage = find_shortage(task(axis), axis, Goal::kLeast, bounds_, *network_);
      if (shortage && shortfall(axis) > bounds_.forgiven) throw *shortage;
      all_are &= shortage.has_value();
    }
    return all_are && (!may_ship_more() ||
                       find_shortage(task(kOfRows), kOfRows, Goal::kMost, bounds_, *network_));
  }

  // A line that carries nothing needs only a dual that is low enough. The other side's duals are
  // at most `others` plus `offset`.
  void settle_the_idle(int axis, Vector<double>& duals, const Vector<double>& others,
                       double offset = 0) {
    const Vector<Flow>& most = bounds_.most[axis];
    if (std::find(most.begin(), most.end(), 0) == most.end()) return;
    double highest = -kInfinity;
    for (Index line = 0; line < bounds_.count(axis); ++line) {
      if (most[line] > 0) highest = std::max(highest, duals[line]);
    }
    // Some forms leave out the pairs beyond the limit, so those must be safe unseen.
    highest = highest > -kInfinity ? highest : 0;
    if (problem_.has_limit()) highest = std::min(highest, limit_ - highest_of(others) - offset);
    Picker picker(task(axis), others);
    picker.note_prices();
    for (Index line = 0; line < bounds_.count(axis); ++line) {
      if (most[line] > 0) continue;
      picker.pick(line, 1);
      const double lowest = picker.offers.empty() ? kInfinity : picker.offers[0].reduced - offset;
      // The difference may have been rounded up, by more than a tiny cost allows for.
      const double safe = lowest < kInfinity ? std::nextafter(lowest, -kInfinity) : lowest;
      duals[line] = std::max(std::min(highest, safe), -kLargestNumber);
    }
  }

  Solution finish() {
    Solution solution{{}, network_->duals[kOfRows], network_->duals[kOfCols]};
    // Duals that could overflow are no prices, so the highest stands for them all.
    if (const double highest = highest_of(solution.u); highest < kLargestSafeNumber) {
      settle_the_idle(kOfCols, solution.v, as_prices(kOfRows, solution.u));
    } else {
      settle_the_idle(kOfCols, solution.v, as_prices(kOfRows, Vector<double>(problem_.rows())),
                      highest);
    }
    settle_the_idle(kOfRows, solution.u, solution.v);
    Vector<Flow> flows;
    for (std::size_t k = 0; k < network_->flows.size(); ++k) {
      const Pair& pair = network_->pairs[k];
      const Flow flow = network_->flows[k];
      Flow &of_row = network_->loads[kOfRows][pair.row],
           &of_col = network_->loads[kOfCols][pair.col];
      // One at the limit gains nothing, so it stays only if a minimum needs it.
      if (pair.cost >= limit_ && of_row - flow >= bounds_.least[kOfRows][pair.row] &&
          of_col - flow >= bounds_.least[kOfCols][pair.col]) {
        of_row -= flow, of_col -= flow;
      } else if (flow > 0) {
        solution.pairs.push_back(pair), flows.push_back(flow);
      }
    }
    if (problem_.has_amounts()) bounds_.ship(flows, solution);
    return solution;
  }

  const Problem& problem_;
  const Context& context_;
  const Bounds& bounds_;
  const double limit_;
  const bool wants_most_, has_many_rows_;
  std::optional<Opened> opened_[2];
  std::optional<Network> network_;
  Vector<double> guess_[2];
  Vector<Index> lister_;  // By column: the last row that was seen to list it.
  double range_ = 0;      // Of the first pairs' costs.
  bool may_be_too_wide_ = false, has_narrowed_ = false;
  double width_ = 0;  // A power of two.
};

}  // namespace

Solution transport(const Problem& problem, const Context& context, const Bounds& bounds,
                   Vector<double> price) {
  return Transport(problem, context, bounds).solve(std::move(price));
}

}  // namespace warmlap
