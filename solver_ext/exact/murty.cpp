// A node is a matching that is the best under some pairs being fixed and some banned. Its children
// split its other matchings by the first row that differs, and each is one shortest path away from
// it: from that row back to its own column. The spare columns act as one, the top, from which any
// column can be reached for the difference in price.
#include "exact/murty.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
#include <utility>

#include "core/heap.hpp"
#include "core/stopwatch.hpp"
#include "exact/near_pairs.hpp"

namespace warmlap {
namespace {

// The first try keeps this many pairs for each row and for each runner-up, and the next this many
// times as many.
constexpr std::size_t kPairsPerRow = 4, kPairsPerRunnerUp = 1, kMorePairs = 4;
// The searches are far shorter under a bound that is close to the last runner-up's excess. So it
// starts this many halvings below the highest rise, and doubles until it admits enough of them.
constexpr int kHalvings = 3;
constexpr int kWorkPerStep = 32;

class Murty {
 public:
  Murty(const NearPairs& near, Vector<double> price, double bound, Index count,
        Interrupt& interrupt)
      : near_(near),
        top_(near.cols),
        count_(count),
        interrupt_(interrupt),
        first_price_(std::move(price)),
        bound_(std::nextafter(bound, kInfinity)),
        distance_(top_ + 1, kInfinity),
        reached_by_(top_ + 1),
        is_settled_(top_ + 1),
        is_banned_(near.choices.size()) {
    first_price_.push_back(0);
    for (Index row = 0; row < near.rows; ++row) {
      if (near.starts[row + 1] - near.starts[row] > 1) order_.push_back(row);
    }
  }

  // Calls take(choice of each row) for each runner-up whose excess is within the bound.
  template <class Take>
  void run(Take take) {
    nodes_.push_back({});
    enter(0), put_restless_rows_last(), add_children(0, 0);
    for (Index taken = 0; !waiting_.empty();) {
      const auto [excess, number] = waiting_.top();
      waiting_.pop();
      Node& node = nodes_[number];
      enter(node.parent), fix_before(node.place);
      move(node);
      take(choice_);
      if (++taken == count_) return;
      is_banned_[node.banned] = true, banned_.push_back(node.banned);
      add_children(number, excess);
    }
  }

 private:
  struct Node {
    Index parent = 0;
    Index place = 0;       // In `order_`, of the row that it moves. Those before it are fixed.
    double most_rise = 0;  // Of the pairs that its way was sought among.
    // What it changes in its parent, once it has been taken.
    std::size_t banned = 0;
    Vector<std::pair<Index, std::size_t>> choices = {};
    Vector<std::pair<Index, double>> prices = {};
  };
  struct Step {
    Index row;  // kFree from the top.
    std::size_t choice;
  };
  struct Open {
    double distance;
    Index col;
    bool operator<(const Open& other) const { return distance < other.distance; }
  };
  // For new prices, every column that is nearer than the end must be settled.
  enum class Need { kLength, kPrices };
  using Queued = std::pair<double, Index>;

  Index col_of(Index row) const { return near_.choices[choice_[row]].col; }

  double spare_price(Index col) const { return price_[top_] + near_.depth[col]; }

  // Makes the matching, the prices and the bans those of a node that has been taken.
  void enter(Index number) {
    Vector<Index> line;
    for (; number; number = nodes_[number].parent) line.push_back(number);
    choice_.assign(near_.starts.begin(), near_.starts.end() - 1), price_ = first_price_;
    for (const std::size_t choice : std::exchange(banned_, {})) is_banned_[choice] = false;
    for (auto each = line.rbegin(); each != line.rend(); ++each) {
      const Node& node = nodes_[*each];
      for (const auto& [row, choice] : node.choices) choice_[row] = choice;
      for (const auto& [col, price] : node.prices) price_[col] = price;
      is_banned_[node.banned] = true, banned_.push_back(node.banned);
    }
    find_holders();
  }

  void find_holders() {
    holder_.assign(top_, kFree);
    for (Index row = 0; row < near_.rows; ++row) holder_[col_of(row)] = row;
    interrupt_.poll(kWorkPerStep * top_);
  }

  // The best runners-up then have few rows to move. A row that cannot move at all is left out.
  void put_restless_rows_last() {
    fix_before(0);
    Vector<Queued> ways;
    for (Index place = 0; place < Index(order_.size()); ++place) {
      const double length = search(place, bound_, bound_, 0);
      if (length < kInfinity) ways.push_back({length, order_[place]});
    }
    std::sort(ways.begin(), ways.end(), std::greater());
    order_.clear();
    for (const auto& [length, row] : ways) order_.push_back(row);
  }

  void fix_before(Index place) {
    is_fixed_.assign(top_, false);
    for (Index row = 0; row < near_.rows; ++row) is_fixed_[col_of(row)] = true;
    for (std::size_t k = place; k < order_.size(); ++k) is_fixed_[col_of(order_[k])] = false;
  }

  void add_children(Index parent, double excess) {
    const Index first = nodes_[parent].place;
    fix_before(Index(order_.size()));
    // The last children have the fewest rows to move, and so set a bound for little.
    for (Index place = Index(order_.size()); place-- > first;) {
      is_fixed_[col_of(order_[place])] = false;
      const double length = search(place, bound_ - excess, bound_, place);
      if (length == kInfinity) continue;
      waiting_.push({excess + length, Index(nodes_.size())});
      nodes_.push_back({parent, place, bound_});
      lowest_.push(excess + length);
      if (Index(lowest_.size()) > count_) lowest_.pop();
      if (Index(lowest_.size()) == count_) bound_ = lowest_.top();
    }
  }

  // Into the column that a row gives up.
  double shortest_last_step(Index row) const {
    const Index col = col_of(row);
    double shortest = near_.cols > near_.rows ? spare_price(col) - price_[col] : kInfinity;
    for (const Index k : near_.by_col[col]) {
      const Index other = near_.choices[k].row;
      const NearPairs::Choice& own = near_.choices[choice_[other]];
      const double steps[] = {near_.choices[k].rise - price_[col] - (own.rise - price_[own.col]),
                              kInfinity};
      shortest = std::min(shortest, steps[(other == row) | is_banned_[k] | is_fixed_[own.col]]);
    }
    return std::max(shortest, 0.0);
  }

  // The length of the shortest way for that row to give up its column, if that is below `reach`.
  double search(Index place, double reach, double most_rise, Index first_open,
                Need need = Need::kLength) {
    for (const Index col : touched_) distance_[col] = kInfinity, is_settled_[col] = false;
    touched_.clear(), open_.clear();
    const Index target = col_of(order_[place]);
    const double last_step = need == Need::kLength ? shortest_last_step(order_[place]) : 0;
    if (!(last_step < reach)) return kInfinity;
    // One branch for all, since none of them could be predicted.
    const auto offer = [&](Index col, double distance, Step step, bool is_barred = false) {
      const double at_least = distance + last_step * (col != target);
      if (is_barred | !(at_least < reach) | !(distance < distance_[col])) return;
      if (distance_[col] == kInfinity) touched_.push_back(col);
      distance_[col] = distance, reached_by_[col] = step;
      if (col == target) return void(reach = distance);
      open_.push({distance, col});
    };
    const auto leave = [&](Index row, double distance) {
      const double offset = distance - (near_.choices[choice_[row]].rise - price_[col_of(row)]);
      std::size_t k = near_.starts[row];
      for (; k < near_.starts[row + 1] && near_.choices[k].rise <= most_rise; ++k) {
        const auto& [rise, col, _] = near_.choices[k];
        const Index node = holder_[col] == kFree ? top_ : col;
        const double price = node == top_ ? spare_price(col) : price_[col];
        offer(node, std::max(rise - price + offset, distance), {row, k},
              (k == choice_[row]) | is_banned_[k] | is_fixed_[col]);
      }
      interrupt_.poll(kWorkPerStep + 8 * (k - near_.starts[row]));
    };
    for (leave(order_[place], 0); !open_.empty() && open_.top().distance + last_step < reach;) {
      const auto [distance, col] = open_.pop();
      if (std::exchange(is_settled_[col], true)) continue;
      if (col != top_) {
        leave(holder_[col], distance);
        continue;
      }
      for (std::size_t k = first_open; k < order_.size(); ++k) {
        const Index held = col_of(order_[k]);
        offer(held, distance + std::max(spare_price(held) - price_[held], 0.0), {kFree, 0});
      }
      interrupt_.poll(8 * (order_.size() - first_open));
    }
    return distance_[target];
  }

  // Follows that way, and notes in `node` what it changes.
  void move(Node& node) {
    const Index place = node.place, root = order_[place], target = col_of(root);
    // With no reach, since rounding could put the way that was found just beyond it.
    const double length = search(place, kInfinity, node.most_rise, place, Need::kPrices);
    node.banned = choice_[root];
    for (const Index col : touched_) {
      if (is_settled_[col]) node.prices.push_back({col, price_[col] -= length - distance_[col]});
    }
    for (Index col = target;;) {
      const auto [row, choice] = reached_by_[col];
      if (row == kFree) {
        col = top_;
        continue;
      }
      const Index taken = near_.choices[choice].col;
      if (col == top_) node.prices.push_back({taken, price_[taken] = spare_price(taken)});
      col = col_of(row);
      node.choices.push_back({row, choice_[row] = choice});
      if (row == root) break;
    }
    find_holders();
  }

  const NearPairs& near_;
  const Index top_, count_;
  Interrupt& interrupt_;
  Vector<double> first_price_;
  Vector<Index> order_;  // The rows that have a choice.

  Vector<Node> nodes_;
  std::priority_queue<Queued, Vector<Queued>, std::greater<>> waiting_;
  std::priority_queue<double, Vector<double>> lowest_;  // The excesses of the best so far,
  double bound_;  // and the worst of them, once they are enough. At first, the one given.

  // Of the search.
  Vector<double> distance_;
  Vector<Step> reached_by_;
  Vector<char> is_settled_;
  Vector<Index> touched_;
  Heap<Open> open_;

  // Of the node that has been entered. A spare column's price follows the top's.
  Vector<std::size_t> choice_, banned_;
  Vector<Index> holder_;
  Vector<double> price_;
  Vector<char> is_banned_, is_fixed_;
};

Vector<Vector<Pair>> runners_up_within(const Task& task, const NearPairs& near, Murty ranking) {
  Vector<Vector<Pair>> found;
  ranking.run([&](const Vector<std::size_t>& choices) {
    Vector<Pair>& pairs = found.emplace_back();
    pairs.reserve(near.rows);
    for (Index row = 0; row < near.rows; ++row) {
      const Index col = near.choices[choices[row]].col;
      if (col < task.source.cols) pairs.push_back({row, col, near.costs[choices[row]]});
    }
  });
  return found;
}

Vector<Vector<Pair>> runners_up(const Task& task, const Matching& best, Index count) {
  double too_low = 0;
  for (std::size_t most = kPairsPerRow * task.source.rows + kPairsPerRunnerUp * count;;
       most *= kMorePairs) {
    const NearPairs near(task, best, most);
    const Vector<double> price = near.balanced_prices(task.interrupt);
    double highest = 0;
    for (const NearPairs::Choice& choice : near.choices) highest = std::max(highest, choice.rise);
    for (int halvings = kHalvings; halvings >= 0; --halvings) {
      const double bound =
          halvings ? std::min(std::ldexp(highest, -halvings), near.floor) : near.floor;
      if (halvings && bound <= too_low) continue;
      Vector<Vector<Pair>> found =
          runners_up_within(task, near, {near, price, bound, count, task.interrupt});
      if (Index(found.size()) == count || bound == kInfinity) return found;
      too_low = bound;
    }
  }
}

// With the top at zero.
Matching matching_of(const Solution& solution, double limit) {
  Matching best(Index(solution.u.size()), Index(solution.v.size()));
  for (const Pair& pair : solution.pairs) best.pair(pair.row, pair.col, pair.cost);
  best.price = solution.v;
  // Where no column is spare, the dummy column is at the top if a row has taken it.
  const Vector<Index> unmatched = best.free_rows();
  best.top = unmatched.empty() ? highest_of(solution.v) : limit - solution.u[unmatched[0]];
  best.put_top_at_zero();
  return best;
}

}  // namespace

void add_runners_up(const Problem& problem, const Context& context, Solution& solution) {
  if (problem.is_empty()) return;
  Stopwatch watch(context.stats.augment_seconds);
  const bool is_transposed = problem.rows() > problem.cols();
  if (is_transposed) solution.transpose();
  const Matching best = matching_of(solution, problem.cost_limit);
  if (is_transposed) solution.transpose();
  solution.runners_up =
      runners_up(Opened(problem, context, is_transposed).task, best, problem.k_best - 1);
  if (!is_transposed) return;
  for (Vector<Pair>& pairs : solution.runners_up) {
    transpose(pairs);
    std::sort(pairs.begin(), pairs.end(),
              [](const Pair& a, const Pair& b) { return a.row < b.row; });
  }
}

}  // namespace warmlap
