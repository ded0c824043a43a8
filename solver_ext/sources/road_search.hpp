// Dijkstra's search on roads, which stops when its caller does. Belongs to one thread.
#pragma once

#include <optional>

#include "core/heap.hpp"
#include "core/slab.hpp"
#include "sources/roads.hpp"

namespace warmlap {

class RoadSearch {
 public:
  // Searching a node takes as long as reading this many entries, and retracing one the fewer.
  static constexpr std::int64_t kEntriesPerNode = 128, kEntriesPerLink = 16;

  RoadSearch(const Roads& roads, bool backward, Interrupt& interrupt)
      : roads_(roads), backward_(backward), interrupt_(interrupt) {}
  RoadSearch(const RoadSearch&) = delete;
  ~RoadSearch() {
    if (distance_.empty() || has_closed_nodes_) return;
    for (const Index node : reached_) distance_[node] = kInfinity;
    roads_.give_back(std::move(distance_));
  }

  // With an A* `potential`, a bound by node on what is still to come, nodes are taken in the order
  // of their distance plus that. Rounding may then have one taken again, at a slightly lower
  // distance.
  void restart(double cutoff = kInfinity, const double* potential = nullptr) {
    edges_ = &roads_.edges(backward_, interrupt_);
    if (distance_.empty()) distance_ = roads_.take_distances();
    for (const Index node : reached_) distance_[node] = kInfinity;
    reached_.clear();
    heap_.clear();
    cutoff_ = cutoff, potential_ = potential;
  }

  // No later search will enter the nodes that this one has reached.
  void close_reached() {
    for (const Index node : reached_) distance_[node] = -kInfinity;
    reached_.clear(), has_closed_nodes_ = true;
  }

  // Later searches can then be retraced.
  void keep_the_tree() { tree_.emplace(roads_.nodes); }

  void offer(Index node, double distance, Index parent = kFree, Index edge = kFree) {
    if (!(distance < distance_[node]) || distance > cutoff_ || key(node, distance) == kInfinity)
      return;
    if (distance_[node] == kInfinity) reached_.push_back(node);
    distance_[node] = distance;
    if (tree_) tree_->data()[node] = {parent, edge};
    heap_.push({key(node, distance), node});
  }

  // Of the next node, or less.
  double frontier() const { return heap_.empty() ? kInfinity : heap_.top().key; }

  // Takes the next node and returns it, or kFree if that was out of date.
  Index step() {
    const Entry next = heap_.pop();
    const double here = distance_[next.node];
    if (next.key > key(next.node, here)) return kFree;
    interrupt_.poll(kEntriesPerNode);
    for (Index k = edges_->starts[next.node], end = edges_->starts[next.node + 1]; k < end; ++k)
      offer(edges_->to[k], here + edges_->length[k], next.node, k);
    return next.node;
  }

  void finish() {
    while (!heap_.empty()) step();
  }

  // A search of its own.
  double distance(Index from, Index to) {
    restart();
    offer(from, 0);
    while (frontier() < distance_[to]) step();
    return distance_[to];
  }

  // The length of the way that reached a node, added up from that node.
  double retrace(Index node) {
    double length = 0;
    for (Link link = tree_->data()[node]; link.parent != kFree; link = tree_->data()[link.parent])
      length += edges_->length[link.edge], interrupt_.poll(kEntriesPerLink);
    return length;
  }

  const Vector<double>& distances() const { return distance_; }
  const Vector<Index>& reached() const { return reached_; }

 private:
  struct Entry {
    double key;
    Index node;
    bool operator<(const Entry& other) const { return key < other.key; }
  };

  struct Link {
    Index parent, edge;
  };

  double key(Index node, double distance) const {
    return potential_ ? distance + potential_[node] : distance;
  }

  const Roads& roads_;
  const bool backward_;
  Interrupt& interrupt_;
  const Roads::Edges* edges_ = nullptr;
  double cutoff_ = kInfinity;
  const double* potential_ = nullptr;
  bool has_closed_nodes_ = false;
  Vector<double> distance_;
  Vector<Index> reached_;
  Heap<Entry> heap_;
  std::optional<Slab<Link>> tree_;
};

}  // namespace warmlap
