#include "exact/roads/legs.hpp"

#include <algorithm>
#include <utility>

#include "sources/roads.hpp"

namespace warmlap {
namespace {

// The rows or the columns at each node, to be served in their order.
class Queues {
 public:
  Queues(Index nodes, const Index* node_of, const Vector<Count>& capacities)
      : waiting(nodes), left_(capacities), first_(nodes, kFree), next_(capacities.size()) {
    for (Index k = Index(capacities.size()); k-- > 0;) {
      if (capacities[k] > 0) next_[k] = std::exchange(first_[node_of[k]], k);
      waiting[node_of[k]] += capacities[k];
    }
  }

  Index first(Index node) const { return first_[node]; }
  Count left_of_first(Index node) const { return left_[first_[node]]; }
  void serve(Index node, Count amount) {
    waiting[node] -= amount;
    if ((left_[first_[node]] -= amount) == 0) first_[node] = next_[first_[node]];
  }

  Vector<Count> waiting;

 private:
  Vector<Count> left_;
  Vector<Index> first_;
  Vector<Index> next_;
};

}  // namespace

Vector<Pair> cut_into_paths(const Task& task, const RouteCosts& routes,
                            const Capacities& capacities, Vector<Leg> legs,
                            Vector<Count>* shipped) {
  const Index root = routes.roads->nodes;
  Vector<Index> first(root, kFree), next(legs.size()), path;
  for (Index k = 0; k < Index(legs.size()); ++k) next[k] = std::exchange(first[legs[k].from], k);
  Queues rows(root, routes.row_nodes, capacities.rows),
      cols(root, routes.col_nodes, capacities.cols);
  Vector<Pair> pairs;
  pairs.reserve(std::min(task.source.rows, task.source.cols));
  for (Index start = 0; start < root; ++start) {
    while (rows.waiting[start] > 0) {
      Index end = start;
      Count amount = rows.waiting[start];
      double length = 0;
      for (path.clear(); end != root && cols.waiting[end] == 0; end = legs[path.back()].to) {
        while (legs[first[end]].amount == 0) first[end] = next[first[end]];
        path.push_back(first[end]);
        amount = std::min(amount, legs[path.back()].amount);
        length += legs[path.back()].length;
      }
      if (end != root) amount = std::min(amount, cols.waiting[end]);
      for (const Index leg : path) legs[leg].amount -= amount;
      for (Count part; amount > 0; amount -= part) {
        part = std::min(amount, rows.left_of_first(start));
        if (end != root) {
          part = std::min(part, cols.left_of_first(end));
          pairs.push_back({rows.first(start), cols.first(end), length});
          if (shipped) shipped->push_back(part);
          cols.serve(end, part);
        }
        rows.serve(start, part);
      }
      task.interrupt.poll(kPadding * (1 + path.size()));
    }
  }
  return pairs;
}

}  // namespace warmlap
