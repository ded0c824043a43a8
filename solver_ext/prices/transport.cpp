#include "prices/transport.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace warmlap {

Transport::Transport(Index items, std::vector<Index> room)
    : items_(items),
      groups_(Index(room.size())),
      room_(std::move(room)),
      costs_(std::size_t(items) * groups_),
      price_(groups_),
      members_(groups_),
      move_cost_(groups_ * groups_, kInfinity),
      mover_(groups_ * groups_, kFree),
      came_from_(groups_) {}

bool Transport::solve(Interrupt& interrupt) {
  for (Index item = 0; item < items_; ++item) {
    if (!place(item, interrupt)) return false;
  }
  return true;
}

bool Transport::place(Index item, Interrupt& interrupt) {
  distance_.assign(groups_, kInfinity);
  open_price_ = price_;
  settled_.clear();
  const double* step = costs(item);
  Index group = kFree;
  double offset = 0, length;
  while (true) {
    Index nearest = 0;
    length = kInfinity;
    for (Index to = 0; to < groups_; ++to) {
      const double distance = offset + step[to] - open_price_[to];
      if (distance < distance_[to]) distance_[to] = distance, came_from_[to] = group;
      if (distance_[to] < length) length = distance_[to], nearest = to;
    }
    interrupt.poll(2 * groups_);
    if (!std::isfinite(length)) return false;
    group = nearest;
    if (Index(members_[group].size()) < room_[group]) break;
    settled_.emplace_back(group, length);
    distance_[group] = kInfinity, open_price_[group] = -kInfinity;
    step = &move_cost_[group * groups_], offset = length + price_[group];
  }
  for (const auto& [settled, distance] : settled_) price_[settled] -= length - distance;
  for (; came_from_[group] != kFree; group = came_from_[group]) {
    const Index mover = mover_[came_from_[group] * groups_ + group];
    remove(mover, came_from_[group]);
    add(mover, group);
  }
  add(item, group);
  return true;
}

void Transport::add(Index item, Index group) {
  members_[group].push_back(item);
  for (Index to = 0; to < groups_; ++to) offer_move(item, group, to);
}

void Transport::remove(Index item, Index group) {
  std::vector<Index>& members = members_[group];
  *std::find(members.begin(), members.end(), item) = members.back();
  members.pop_back();
  for (Index to = 0; to < groups_; ++to) {
    if (mover_[group * groups_ + to] != item) continue;
    move_cost_[group * groups_ + to] = kInfinity;
    for (const Index other : members) offer_move(other, group, to);
  }
}

void Transport::offer_move(Index item, Index from, Index to) {
  const double cost = costs(item)[to] - costs(item)[from];
  const Index at = from * groups_ + to;
  if (cost < move_cost_[at]) move_cost_[at] = cost, mover_[at] = item;
}

}  // namespace warmlap
