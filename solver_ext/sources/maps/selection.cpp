#include "sources/maps/selection.hpp"

#include "sources/maps/subgraph.hpp"
#include "sources/sieve.hpp"
#include "sources/sparse.hpp"

namespace warmlap {

Selection::Selection(const Costs& costs, double radius, Interrupt& interrupt)
    : costs_(costs),
      given_(*costs_.map()),
      shortcuts_(*given_.map->shortcuts),
      hierarchy_(*shortcuts_.hierarchy),
      radius_(std::min(radius, std::numeric_limits<double>::max())),
      interrupt_(interrupt) {
  descend(climb());
  for (const bool targets : {false, true}) {
    const Vector<Index>& usable = arcs_[targets].nodes;
    links_[targets].resize(targets ? costs.cols : costs.rows);
    const Place* place = given_.side(targets);
    for (Links& links : links_[targets]) {
      for (int side = 0; side < 2; ++side) {
        const Index node = place->is_on_a_road() ? own_number(place->end(side)) : kFree;
        links.nodes[side] = std::binary_search(usable.begin(), usable.end(), node) ? node : 0;
        links.lengths[side] = links.nodes[side] ? place->link(side, targets) : kInfinity;
      }
      ++place, interrupt.poll(4 * kLanes);
    }
  }
}

// Lists the places' ancestors from the lowest up. For each it returns how far the nearest row is
// below it, and the nearest column.
Vector<BothWays> Selection::climb() {
  Vector<std::pair<Index, BothWays>> seeds;
  for (const bool targets : {false, true}) {
    for (Index k = 0; k < (targets ? costs_.cols : costs_.rows); ++k) {
      const Place& place = given_.side(targets)[k];
      for (int side = place.is_a_node(); side < 2 && place.is_on_a_road(); ++side) {
        seeds.push_back({hierarchy_.rank_of[place.end(side)], kNoWay});
        seeds.back().second[targets] = place.link(side, targets);
      }
    }
  }
  std::sort(seeds.begin(), seeds.end(),
            [](const auto& a, const auto& b) { return a.first < b.first; });
  Vector<BothWays> nearest, by_depth(hierarchy_.height, kNoWay);
  for (std::size_t k = 0; k < seeds.size(); ++k) {
    BothWays& seeded = by_depth[hierarchy_.depth[seeds[k].first]];
    seeded = shorter(seeded, seeds[k].second);
    // An ancestor that is not below the next seed is that one's too.
    const Index next = k + 1 < seeds.size() ? seeds[k + 1].first : hierarchy_.size();
    if (k + 4 < seeds.size()) __builtin_prefetch(&hierarchy_.starts[seeds[k + 4].first]);
    if (k + 2 < seeds.size())
      __builtin_prefetch(&shortcuts_[hierarchy_.starts[seeds[k + 2].first]]);
    for (Index node = seeds[k].first; node != kFree && node < next;
         node = hierarchy_.parent(node)) {
      const BothWays own = std::exchange(by_depth[hierarchy_.depth[node]], kNoWay);
      if (std::min(own[0], own[1]) > radius_) continue;
      ranks_.push_back(node), nearest.push_back(own);
      for (Index arc = hierarchy_.starts[node]; arc < hierarchy_.starts[node + 1]; ++arc) {
        BothWays& above = by_depth[hierarchy_.head_depths[arc]];
        above = shorter(above, own + shortcuts_[arc]);
      }
      interrupt_.poll(kLanes);
    }
  }
  ranks_.push_back(hierarchy_.size()), nearest.push_back(kNoWay);
  std::reverse(ranks_.begin(), ranks_.end()), std::reverse(nearest.begin(), nearest.end());
  return nearest;
}

// Keeps each arc that is on a way from some row to some column within the radius.
void Selection::descend(const Vector<BothWays>& nearest) {
  Vector<BothWays> onward(hierarchy_.height, kNoWay);  // To the other side's nearest.
  Vector<Index> number(hierarchy_.height);
  for (Arcs& arcs : arcs_) arcs.starts.push_back(0), arcs.nodes.push_back(0);
  for (Index own = 1; own < Index(ranks_.size()); ++own) {
    const Index node = ranks_[own], ahead = Index(ranks_.size()) - 1;
    __builtin_prefetch(&hierarchy_.starts[ranks_[std::min(own + 16, ahead)]]);
    const Index soon = hierarchy_.starts[ranks_[std::min(own + 8, ahead)]];
    __builtin_prefetch(&shortcuts_[soon]), __builtin_prefetch(hierarchy_.head_depths.data() + soon);
    const BothWays below = nearest[own];
    const BothWays* length = &shortcuts_[hierarchy_.starts[node]];
    const std::uint16_t* const depths = hierarchy_.head_depths.data();
    BothWays rest = reversed(below);
    for (Index arc = hierarchy_.starts[node], end = hierarchy_.starts[node + 1]; arc < end;
         ++arc, ++length) {
      // The climb went up only the others, so only their heads are sure to have been listed.
      if (const BothWays climbed = below + *length; std::min(climbed[0], climbed[1]) > radius_)
        continue;
      const BothWays through = *length + onward[depths[arc]], whole = below + through;
      rest = shorter(rest, through);
      for (const int side : {0, 1}) {
        if (whole[side] > radius_) continue;
        arcs_[side].heads.push_back(number[depths[arc]]),
            arcs_[side].lengths.push_back((*length)[side]);
      }
    }
    onward[hierarchy_.depth[node]] = rest, number[hierarchy_.depth[node]] = own;
    for (const int side : {0, 1}) {
      arcs_[side].starts.push_back(Index(arcs_[side].heads.size()));
      if (nearest[own][side] + rest[side] <= radius_) arcs_[side].nodes.push_back(own);
    }
    interrupt_.poll(2 * kLanes);
  }
}

Index Selection::own_number(Index node) const {
  const Index rank = hierarchy_.rank_of[node];
  const auto found = std::lower_bound(ranks_.begin(), ranks_.end(), rank, std::greater<>());
  return found < ranks_.end() && *found == rank ? Index(found - ranks_.begin()) : kFree;
}

Costs Selection::as_routes() const {
  Subgraph part;
  part.nodes = Index(ranks_.size());
  for (Index node = 0; node < part.nodes; ++node) {
    for (const bool leads_down : {false, true}) {
      const Arcs& arcs = arcs_[leads_down];
      for (Index k = arcs.starts[node]; k < arcs.starts[node + 1]; ++k) {
        leads_down ? part.add(arcs.heads[k], node, arcs.lengths[k])
                   : part.add(node, arcs.heads[k], arcs.lengths[k]);
      }
    }
    interrupt_.poll(kLanes);
  }
  return std::move(part).finish(costs_, [&](Index node) { return own_number(node); });
}

void Selection::sweep(bool from_targets, Vector<Index> lines, const Take& take) const {
  const Arcs &up = arcs_[from_targets], &down = arcs_[!from_targets];
  const Vector<Links>&sources = links_[from_targets], &ends = links_[!from_targets];
  const Place *const own = given_.side(from_targets), *const others = given_.side(!from_targets);
  const std::size_t width = ends.size();
  // Neighbours share most of their way up.
  std::sort(lines.begin(), lines.end(),
            [&](Index a, Index b) { return sources[a].nodes[0] < sources[b].nodes[0]; });
  Vector<Index> on_streets;
  for (Index k = 0; k < Index(width); ++k) {
    if (!others[k].is_a_node()) on_streets.push_back(k);
  }
  std::sort(on_streets.begin(), on_streets.end(),
            [&](Index a, Index b) { return comes_before(others[a], others[b]); });

  // On the way down, a node's distances are needed only until the next at its depth, unless a place
  // is linked to it. So nearly all of them stay in the cache.
  Vector<Index> slots(ranks_.size(), kFree), heads(down.heads.size());
  Index slot_count = hierarchy_.height;
  slots[0] = slot_count++;
  for (const Links& links : ends) {
    for (const Index node : links.nodes) {
      if (slots[node] == kFree) slots[node] = slot_count++;
    }
  }
  for (const Index node : down.nodes) {
    if (slots[node] == kFree) slots[node] = hierarchy_.depth[ranks_[node]];
  }
  for (std::size_t k = 0; k < heads.size(); ++k) heads[k] = slots[down.heads[k]];

  const Slab<double> room(ranks_.size() * kSweepLanes),
      pulled(std::size_t(slot_count) * kSweepLanes);
  // Rows a power of two apart would push each other out of the cache.
  const std::size_t stride = (width / 8 | 1) * 8 + 16;
  Vector<double> strip(std::min<std::size_t>(kSweepLanes, lines.size()) * stride);
  Vector<char> is_reached(ranks_.size());
  const auto distances = [&](Index node) { return room.data() + std::size_t(node) * kSweepLanes; };
  for (std::size_t first = 0; first < lines.size(); first += kSweepLanes) {
    const Index count = Index(std::min<std::size_t>(kSweepLanes, lines.size() - first));
    Index lowest = 0;
    for (Index lane = 0; lane < count; ++lane) {
      for (int side = 0; side < 2; ++side) {
        const Links& links = sources[lines[first + lane]];
        const Index node = links.nodes[side];
        if (!std::exchange(is_reached[node], true))
          std::fill_n(distances(node), kSweepLanes, kInfinity);
        distances(node)[lane] = std::min(distances(node)[lane], links.lengths[side]);
        lowest = std::max(lowest, node);
      }
    }
    kernels().sweep_up({up.starts.data(), up.heads.data(), up.lengths.data()}, lowest,
                       is_reached.data(), room.data());
    kernels().sweep_down({down.starts.data(), heads.data(), down.lengths.data()}, down.nodes.data(),
                         slots.data(), Index(down.nodes.size()), is_reached.data(), room.data(),
                         pulled.data());
    std::fill_n(is_reached.begin(), lowest + 1, false);
    for (std::size_t k = 0; k < width; ++k) {
      const auto& [nodes, lengths] = ends[k];
      const double* const one = pulled.data() + std::size_t(slots[nodes[0]]) * kSweepLanes;
      const double* const other = pulled.data() + std::size_t(slots[nodes[1]]) * kSweepLanes;
      for (Index lane = 0; lane < count; ++lane)
        strip[lane * stride + k] = std::min(one[lane] + lengths[0], other[lane] + lengths[1]);
    }
    for (Index lane = 0; lane < count; ++lane) {
      const Place& place = own[lines[first + lane]];
      double* const costs = &strip[lane * stride];
      const auto is_earlier = [&](Index k) {
        return std::tie(others[k].ends[0], others[k].ends[1]) <
               std::tie(place.ends[0], place.ends[1]);
      };
      for (auto k = std::partition_point(on_streets.begin(), on_streets.end(), is_earlier);
           k < on_streets.end() && others[*k].ends[0] == place.ends[0] &&
           others[*k].ends[1] == place.ends[1];
           ++k) {
        costs[*k] = std::min(costs[*k], from_targets ? direct_length(others[*k], place)
                                                     : direct_length(place, others[*k]));
      }
      take(lines[first + lane], costs);
    }
    interrupt_.poll(4 * down.heads.size() + 2 * strip.size());
  }
}

// The shorter side's lines are swept, and lie in one piece, as the solver will read them.
Costs Selection::stored(bool is_sparse) const {
  const bool from_targets = costs_.cols < costs_.rows;
  const auto [lines, width] = std::minmax(costs_.rows, costs_.cols);
  Costs swept;
  if (is_sparse) {
    SparseCopy unordered, copy;
    Vector<Index> turn_of(lines);
    Vector<std::uint64_t> marks(width / 64 + 1);
    sweep(from_targets, counting_to(lines), [&, width = width](Index line, const double* costs) {
      const Row row{costs, nullptr, width, false, 1};
      kernels().mark_below(row, std::nextafter(radius_, kInfinity), marks.data());
      Sieve::for_each_marked(row, marks.data(),
                             [&](Index col, double cost) { unordered.add(col, cost); });
      turn_of[line] = Index(unordered.row_starts.size()) - 1, unordered.end_row();
    });
    copy.cols.reserve(unordered.cols.size()), copy.values.reserve(unordered.cols.size());
    for (const Index turn : turn_of) {
      for (Count k = unordered.row_starts[turn]; k < unordered.row_starts[turn + 1]; ++k)
        copy.add(unordered.cols[k], unordered.values[k]);
      copy.end_row();
    }
    swept = std::move(copy).finish(width);
  } else {
    const auto own = std::make_shared<Slab<double>>(std::size_t(lines) * width);
    sweep(from_targets, counting_to(lines), [&, width = width](Index line, const double* costs) {
      std::copy_n(costs, width, own->data() + std::size_t(line) * width);
    });
    swept = {lines, width, DenseCosts{own->data(), false, width, 1}, own};
  }
  return from_targets ? transposed(swept, interrupt_) : swept;
}

}  // namespace warmlap
