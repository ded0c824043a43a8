#include "exact/most_pairs.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/buckets.hpp"

namespace warmlap {
namespace {

constexpr Index kUnreached = -1;
constexpr int kEntriesPerLink = 8;

}  // namespace

MostPairs::MostPairs(Capacities capacities, Interrupt& interrupt)
    : capacities_(std::move(capacities)),
      interrupt_(interrupt),
      starts_(capacities_.rows.size() + 1) {}

void MostPairs::list(const std::vector<Pair>& more, double ceiling) {
  const Index rows = Index(capacities_.rows.size());
  const Buckets by_row(rows, Index(more.size()), [&](Index k) { return more[k].row; });
  const auto is_cheaper = [](const Link& a, const Link& b) { return a.cost < b.cost; };
  std::vector<Link> links;
  links.reserve(links_.size() + more.size());
  first_seat_.assign(capacities_.cols.size() + 1, 0);
  for (Index row = 0; row < rows; ++row) {
    std::size_t old = std::exchange(starts_[row], links.size());
    for (; old < starts_[row + 1] && links_[old].cost < ceiling; ++old)
      links.push_back(links_[old]);
    const std::size_t kept = links.size();
    for (const Index k : by_row[row]) links.push_back({more[k].cost, row, more[k].col, false});
    if (links.size() > kept) std::sort(links.begin() + starts_[row], links.end(), is_cheaper);
    interrupt_.poll(kEntriesPerLink * (1 + links.size() - starts_[row]));
  }
  starts_[rows] = links.size();
  links_.swap(links);
  for (const Link& link : links_) {
    std::size_t& seats = first_seat_[link.col + 1];
    seats += Count(seats) < capacities_.cols[link.col];
  }
  std::partial_sum(first_seat_.begin(), first_seat_.end(), first_seat_.begin());
  seats_.resize(first_seat_.back());
}

Count MostPairs::fill_below(double ceiling) {
  seat_those_below(ceiling);
  while (find_levels(ceiling)) {
    next_link_ = starts_;
    next_seat_.assign(seated_.size(), 0);
    for (Index row = 0; row < Index(row_room_.size()); ++row) {
      while (row_room_[row] > 0 && augment_from(row, ceiling)) --row_room_[row];
    }
  }
  return std::accumulate(seated_.begin(), seated_.end(), Count{0});
}

double MostPairs::worst_made() const {
  double worst = -kInfinity;
  for (const Link& link : links_) worst = link.is_made ? std::max(worst, link.cost) : worst;
  return worst;
}

std::vector<double> MostPairs::costs_between(double low, double high) const {
  std::vector<double> costs;
  for (const Link& link : links_) {
    if (low <= link.cost && link.cost < high) costs.push_back(link.cost);
  }
  return costs;
}

void MostPairs::seat_those_below(double ceiling) {
  row_room_ = capacities_.rows;
  seated_.assign(capacities_.cols.size(), 0);
  for (std::size_t k = 0; k < links_.size(); ++k) {
    Link& link = links_[k];
    if (!link.is_made || !(link.is_made = link.cost < ceiling)) continue;
    --row_room_[link.row];
    seats_[first_seat_[link.col] + seated_[link.col]++] = k;
  }
  interrupt_.poll(links_.size());
}

// Returns whether a column with room was reached. Paths of any length count, which saves phases.
bool MostPairs::find_levels(double ceiling) {
  row_level_.assign(row_room_.size(), kUnreached), col_level_.assign(seated_.size(), kUnreached);
  std::vector<Index> queue;
  for (Index row = 0; row < Index(row_room_.size()); ++row) {
    if (row_room_[row] > 0) row_level_[row] = 0, queue.push_back(row);
  }
  bool has_found_room = false;
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const Index row = queue[next];
    std::size_t k = starts_[row];
    for (; k < starts_[row + 1] && links_[k].cost < ceiling; ++k) {
      const Index col = links_[k].col;
      if (links_[k].is_made || col_level_[col] != kUnreached) continue;
      col_level_[col] = row_level_[row];
      has_found_room |= has_room(col);
      for (Index seat = 0; seat < seated_[col]; ++seat) {
        const Index holder = links_[seats_[first_seat_[col] + seat]].row;
        if (row_level_[holder] != kUnreached) continue;
        row_level_[holder] = row_level_[row] + 1, queue.push_back(holder);
      }
    }
    interrupt_.poll(kEntriesPerLink * (1 + k - starts_[row]));
  }
  return has_found_room;
}

// Each link of the path is to be made, in the place of its column's next seat.
bool MostPairs::augment_from(Index root, double ceiling) {
  const auto seat_of = [&](Index col) -> std::size_t& {
    return seats_[first_seat_[col] + next_seat_[col]];
  };
  path_.clear();
  for (Index row = root;; interrupt_.poll(kEntriesPerLink)) {
    std::size_t& k = next_link_[row];
    if (k == starts_[row + 1] || !(links_[k].cost < ceiling)) {
      if (path_.empty()) return false;
      ++next_seat_[links_[path_.back()].col];
      row = links_[path_.back()].row, path_.pop_back();
      continue;
    }
    const Index col = links_[k].col;
    if (!links_[k].is_made && has_room(col)) {
      links_[k].is_made = true, seats_[first_seat_[col] + seated_[col]++] = k;
      break;
    }
    if (links_[k].is_made || col_level_[col] != row_level_[row] ||
        next_seat_[col] == seated_[col]) {
      ++k;
    } else if (const Index holder = links_[seat_of(col)].row;
               row_level_[holder] == row_level_[row] + 1) {
      path_.push_back(k), row = holder;
    } else {
      ++next_seat_[col];
    }
  }
  for (const std::size_t k : path_) {
    links_[std::exchange(seat_of(links_[k].col), k)].is_made = false;
    links_[k].is_made = true;
  }
  return true;
}

}  // namespace warmlap
