#include "prices/twins.hpp"

#include <algorithm>
#include <random>
#include <unordered_map>
#include <utility>

#include "core/binary.hpp"
#include "prices/transport.hpp"

namespace warmlap {
namespace {

// Twins are told by this many costs, and then by as many again, until that tells no more apart.
constexpr Index kFirstProbes = 16;
constexpr Index kMostProbes = 512;

using Groups = std::vector<std::vector<Index>>;

std::uint64_t mix(std::uint64_t bits) { return (bits ^ bits >> 29) * 0x9e3779b97f4a7c15; }

// cost(member, other) is between the two sides. Empty if there are too many groups.
template <class Cost>
Groups find_groups(const Task& task, Index members, Index others, Index most, Cost cost) {
  std::minstd_rand random(2);
  std::vector<std::uint64_t> marks(members);
  Groups groups;
  for (Index done = 0, wanted = kFirstProbes; wanted <= kMostProbes; wanted *= 2) {
    for (; done < wanted; ++done) {
      const Index other = random() % others;
      for (Index k = 0; k < members; ++k) marks[k] = mix(marks[k] ^ bits_of(cost(k, other)));
      task.count_read(members);
    }
    const std::size_t before = std::exchange(groups, {}).size();
    std::unordered_map<std::uint64_t, Index> group_of;
    for (Index member = 0; member < members; ++member) {
      const auto [found, is_new] = group_of.try_emplace(marks[member], Index(groups.size()));
      if (is_new) groups.emplace_back();
      if (Index(groups.size()) > most) return {};
      groups[found->second].push_back(member);
    }
    if (groups.size() == before) break;
  }
  return groups;
}

// One more group stands for having no partner.
Transport transport_to(const Task& task, const Groups& groups, Index items, Index members) {
  std::vector<Index> room;
  for (const std::vector<Index>& group : groups) room.push_back(Index(group.size()));
  room.push_back(task.has_exit() ? items : std::max(items - members, 0));
  Transport transport(items, std::move(room));
  for (Index item = 0; item < items; ++item) {
    const double unmatched = task.has_exit() ? task.limit : items > members ? 0 : kInfinity;
    transport.costs(item)[groups.size()] = unmatched;
  }
  return transport;
}

Guess from_twin_columns(const Task& task, Groups groups) {
  const FullRows& source = *task.source.full();
  const Index count = Index(groups.size());
  Transport transport = transport_to(task, groups, source.rows, source.cols);
  std::vector<Index> leaders;
  for (const std::vector<Index>& group : groups) leaders.push_back(group[0]);
  for (Index row = 0; row < source.rows; ++row) {
    source.pick(row, leaders.data(), count, transport.costs(row));
    task.count_read(count);
  }
  if (!transport.solve(task.interrupt)) return {};

  Guess guess{std::vector<double>(source.cols), std::vector<Index>(source.rows, kFree)};
  for (Index group = 0; group < count; ++group) {
    for (const Index col : groups[group]) guess.price[col] = transport.price(group);
    const std::vector<Index>& rows = transport.members(group);
    for (std::size_t k = 0; k < rows.size(); ++k) guess.col_of_row[rows[k]] = groups[group][k];
  }
  return guess;
}

Guess from_twin_rows(const Task& task, Groups groups) {
  const FullRows& source = *task.source.full();
  const Index count = Index(groups.size());
  Transport transport = transport_to(task, groups, source.cols, source.rows);
  std::vector<double> buffer;
  for (Index group = 0; group < count; ++group) {
    const Row row = source.row(groups[group][0], buffer);
    for (Index col = 0; col < source.cols; ++col) transport.costs(col)[group] = cost_at(row, col);
    task.count_read(source.cols);
  }
  if (!transport.solve(task.interrupt)) return {};

  Guess guess{std::vector<double>(source.cols), std::vector<Index>(source.rows, kFree)};
  const double top =
      task.may_spare_columns() ? transport.costs(0)[count] - transport.price(count) : 0;
  for (Index group = 0; group < count; ++group) {
    const std::vector<Index>& cols = transport.members(group);
    for (std::size_t k = 0; k < cols.size(); ++k) {
      guess.col_of_row[groups[group][k]] = cols[k];
      guess.price[cols[k]] = transport.costs(cols[k])[group] - transport.price(group) - top;
    }
  }
  return guess;
}

}  // namespace

bool has_twins(const Sample& sample) {
  const auto any_two_agree = [&](const std::vector<Index>& members, auto cost) {
    for (Index a = 1; a < sample.side(); ++a) {
      // In a nearly empty matrix, those that show only one cost all look alike.
      Index same = 1;
      while (same < sample.side() && cost(a, same) == cost(a, 0)) ++same;
      if (same == sample.side()) continue;
      for (Index b = 0; b < a; ++b) {
        Index k = 0;
        while (k < sample.side() && cost(a, k) == cost(b, k)) ++k;
        if (k == sample.side() && members[a] != members[b]) return true;
      }
    }
    return false;
  };
  return any_two_agree(sample.cols, [&](Index col, Index row) { return sample.at(row, col); }) ||
         any_two_agree(sample.rows, [&](Index row, Index col) { return sample.at(row, col); });
}

Guess guess_from_twins(const Task& task, Index most_groups) {
  const FullRows& source = *task.source.full();
  Groups cols = find_groups(task, source.cols, source.rows, most_groups,
                            [&](Index col, Index row) { return source.cost(row, col); });
  if (!cols.empty()) return from_twin_columns(task, std::move(cols));
  Groups rows = find_groups(task, source.rows, source.cols, most_groups,
                            [&](Index row, Index col) { return source.cost(row, col); });
  return rows.empty() ? Guess{} : from_twin_rows(task, std::move(rows));
}

}  // namespace warmlap
