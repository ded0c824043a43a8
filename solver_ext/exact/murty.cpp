// A node is a matching that is the best under some pairs being fixed and some banned. Its children
// split its other matchings by the first row that differs, and each is one shortest path away from
// it: from that row back to its own column. The spare columns act as one, the top, from which any
// column can be reached for the difference in price.
#include "exact/murty.hpp"

#include <algorithm>
#include <functional>
#include <queue>
#include <utility>

#include "exact/near_pairs.hpp"

namespace warmlap {
namespace {

// The first try keeps this many pairs for each row and for each runner-up, and the next this many
// times as many.
constexpr std::size_t kPairsPerRow = 6, kPairsPerRunnerUp = 1, kMorePairs = 4;
constexpr int kEntriesPerStep = 32;

class Ranking {
 public:
  Ranking(const NearPairs& near, const Answer& best, Index count, Interrupt& interrupt)
      : near_(near),
        top_(near.cols),
        count_(count),
        interrupt_(interrupt),
        first_price_(near.balanced_prices(best, interrupt)),
        distance_(top_ + 1, kInfinity),
        reached_by_(top_ + 1),
        is_settled_(top_ + 1),
        is_banned_(near.choices.size()) {
    first_price_.push_back(0);
    for (Index row = 0; row < near.rows; ++row) {
      if (near.starts[row + 1] - near.starts[row] > 1) order_.push_back(row);
    }
  }

  // Calls take(choice of each row, excess) for each runner-up.
  template <class Take>
  void run(Take take) {
    nodes_.push_back({});
    enter(0), add_children(0, 0);
    for (Index taken = 0; !waiting_.empty();) {
      const auto [excess, number] = waiting_.top();
      waiting_.pop();
      const Node node = nodes_[number];
      enter(node.parent), fix_before(node.place);
      move(node.place, nodes_[number]);
      take(choice_, excess);
      if (++taken == count_) return;
      is_banned_[nodes_[number].banned] = true, banned_.push_back(nodes_[number].banned);
      add_children(number, excess);
    }
  }

 private:
  struct Node {
    Index parent = 0;
    Index place = 0;  // In `order_`, of the row that it moves. Those before it are fixed.
    // What it changes in its parent, once it has been taken.
    std::size_t banned = 0;
    std::vector<std::pair<Index, std::size_t>> choices = {};
    std::vector<std::pair<Index, Sum>> prices = {};
  };
  struct Step {
    Index row;  // kFree from the top.
    std::size_t choice;
  };
  using Queued = std::pair<Sum, Index>;

  Index col_of(Index row) const { return near_.choices[choice_[row]].col; }

  // Makes the matching, the prices and the bans those of a node that has been taken.
  void enter(Index number) {
    std::vector<Index> line;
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
    interrupt_.poll(kEntriesPerStep * top_);
  }

  void fix_before(Index place) {
    is_fixed_.assign(top_, false);
    for (Index row = 0; row < near_.rows; ++row) is_fixed_[col_of(row)] = true;
    for (std::size_t k = place; k < order_.size(); ++k) is_fixed_[col_of(order_[k])] = false;
  }

  void add_children(Index parent, Sum excess) {
    const Index first = nodes_[parent].place;
    fix_before(Index(order_.size()));
    // The last children have the fewest rows to move, and so set a bound for little.
    for (Index place = Index(order_.size()); place-- > first;) {
      is_fixed_[col_of(order_[place])] = false;
      const Sum length = search(place, bound_ - excess, bound_);
      if (length == kInfinity) continue;
      waiting_.push({excess + length, Index(nodes_.size())});
      nodes_.push_back({parent, place});
      lowest_.push(excess + length);
      if (Index(lowest_.size()) > count_) lowest_.pop();
      if (Index(lowest_.size()) == count_) bound_ = lowest_.top();
    }
  }

  // The length of the shortest way for that row to give up its column, if that is below `reach`.
  Sum search(Index place, Sum reach, Sum most_rise) {
    for (const Index col : touched_) distance_[col] = kInfinity, is_settled_[col] = false;
    touched_.clear(), open_.clear();
    const Index target = col_of(order_[place]);
    const auto offer = [&](Index col, Sum distance, Step step) {
      if (!(distance < reach && distance < distance_[col]) || is_settled_[col]) return;
      if (distance_[col] == kInfinity) touched_.push_back(col);
      distance_[col] = distance, reached_by_[col] = step;
      if (col == target) return void(reach = distance);
      open_.push_back({distance, col}), std::push_heap(open_.begin(), open_.end(), std::greater());
    };
    const auto leave = [&](Index row, Sum distance) {
      const Sum offset = distance - (near_.choices[choice_[row]].cost - price_[col_of(row)]);
      std::size_t k = near_.starts[row];
      for (; k < near_.starts[row + 1] && near_.choices[k].rise <= most_rise; ++k) {
        const auto& [cost, rise, col] = near_.choices[k];
        if (k == choice_[row] || is_banned_[k] || is_fixed_[col]) continue;
        const Index node = holder_[col] == kFree ? top_ : col;
        offer(node, std::max(cost - price_[node] + offset, distance), {row, k});
      }
      interrupt_.poll(kEntriesPerStep + 8 * (k - near_.starts[row]));
    };
    for (leave(order_[place], 0); !open_.empty() && open_.front().first < reach;) {
      std::pop_heap(open_.begin(), open_.end(), std::greater());
      const auto [distance, col] = open_.back();
      open_.pop_back();
      if (std::exchange(is_settled_[col], true)) continue;
      if (col != top_) {
        leave(holder_[col], distance);
        continue;
      }
      for (std::size_t k = place; k < order_.size(); ++k) {
        const Index held = col_of(order_[k]);
        offer(held, distance + std::max<Sum>(price_[top_] - price_[held], 0), {kFree, 0});
      }
      interrupt_.poll(8 * (order_.size() - place));
    }
    return distance_[target];
  }

  // Follows that way, and notes in `node` what it changes.
  void move(Index place, Node& node) {
    const Index root = order_[place], target = col_of(root);
    // With no bound, since rounding could put the way that was found just beyond it.
    const Sum length = search(place, kInfinity, kInfinity);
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
      if (col == top_) node.prices.push_back({taken, price_[taken] = price_[top_]});
      col = col_of(row);
      node.choices.push_back({row, choice_[row] = choice});
      if (row == root) break;
    }
    find_holders();
  }

  const NearPairs& near_;
  const Index top_, count_;
  Interrupt& interrupt_;
  std::vector<Sum> first_price_;
  std::vector<Index> order_;  // The rows that have a choice.

  std::vector<Node> nodes_;
  std::priority_queue<Queued, std::vector<Queued>, std::greater<>> waiting_;
  std::priority_queue<Sum> lowest_;  // The excesses of the best so far,
  Sum bound_ = kInfinity;            // and the worst of them, once they are enough.

  // Of the search.
  std::vector<Sum> distance_;
  std::vector<Step> reached_by_;
  std::vector<char> is_settled_;
  std::vector<Index> touched_;
  std::vector<Queued> open_;

  // Of the node that has been entered. A spare column's price is the top's.
  std::vector<std::size_t> choice_, banned_;
  std::vector<Index> holder_;
  std::vector<Sum> price_;
  std::vector<char> is_banned_, is_fixed_;
};

}  // namespace

std::vector<RunnerUp> runners_up(const Task& task, const Answer& best, Index count) {
  Sum bound = kInfinity;
  for (std::size_t most = kPairsPerRow * task.source.rows + kPairsPerRunnerUp * count;;
       most *= kMorePairs) {
    const NearPairs near(task, best, most, bound);
    std::vector<RunnerUp> found;
    Sum last = 0;
    Ranking(near, best, count, task.interrupt).run([&](const auto& choices, Sum excess) {
      RunnerUp& next = found.emplace_back(RunnerUp{std::vector<Index>(near.rows, kFree), 0});
      Sum total = 0;
      for (Index row = 0; row < near.rows; ++row) {
        const auto& [cost, rise, col] = near.choices[choices[row]];
        if (col < task.source.cols) next.col_of_row[row] = col, total += cost;
      }
      next.total = double(total), last = excess;
    });
    const bool is_enough = Index(found.size()) == count;
    if (near.floor == bound || (is_enough && last <= near.floor)) return found;
    // With room for rounding, so that the next try can find these again.
    if (is_enough) bound = std::min(bound, 2 * last);
  }
}

}  // namespace warmlap
