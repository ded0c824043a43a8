#include "wire/outcome.hpp"

#include "core/total.hpp"

namespace warmlap::wire {
namespace {

// Of the first `count` whole numbers, what `pick` makes of them, unless that is negative.
template <class Pick>
void put_indices(Writer& out, int number, std::size_t count, Pick pick) {
  out.put_message(number, [&] {
    std::size_t end = out.text.size();
    out.text.resize(end + count * sizeof(Index));
    for (std::size_t k = 0; k < count; ++k) {
      const Index index = pick(Index(k));
      std::memcpy(&out.text[end], &index, sizeof index);
      end += index < 0 ? 0 : sizeof index;
    }
    out.text.resize(end);
  });
}

void put_unmatched(Writer& out, int number, const Vector<Index>& loads) {
  put_indices(out, number, loads.size(), [&](Index k) { return loads[k] == 0 ? k : kFree; });
}

// The costs are written even if there are none, so that a client can tell them from an older
// server's silence.
void put_pairs(Writer& out, const Vector<Pair>& pairs, double total, const Loads& loads) {
  put_indices(out, result::kRows, pairs.size(), [&](Index k) { return pairs[k].row; });
  put_indices(out, result::kCols, pairs.size(), [&](Index k) { return pairs[k].col; });
  out.put_message(result::kCosts, [&] {
    const std::size_t start = out.text.size();
    out.text.resize(start + pairs.size() * sizeof(double));
    for (std::size_t k = 0; k < pairs.size(); ++k)
      std::memcpy(&out.text[start + k * sizeof(double)], &pairs[k].cost, sizeof(double));
  });
  out.put_real(result::kTotal, total);
  put_unmatched(out, result::kUnmatchedRows, loads.rows);
  put_unmatched(out, result::kUnmatchedCols, loads.cols);
}

void put_paths(Writer& out, const Paths& paths) {
  for (std::size_t k = 0; k < paths.lengths.size(); ++k) {
    const std::size_t node = paths.node_starts[k], point = paths.point_starts[k];
    out.put_message(result::kPaths, [&] {
      out.put_real(path::kLength, paths.lengths[k]);
      out.put_bytes(path::kNodes,
                    bytes_of(paths.nodes.data() + node, paths.node_starts[k + 1] - node));
      out.put_bytes(path::kCoordinates, bytes_of(paths.coordinates.data() + 2 * point,
                                                 2 * (paths.point_starts[k + 1] - point)));
    });
  }
}

void put_stats(Writer& out, const Stats& from, const Seeding& seeding) {
  out.put_real(stats::kSeedDensity, from.seed_density);
  out.put_real(stats::kGreedyShare, from.greedy_share);
  out.put_whole(stats::kEntriesRead, from.entries_read);
  out.put_whole(stats::kBids, from.bids);
  out.put_whole(stats::kAugmentations, from.augmentations);
  out.put_whole(stats::kSearchSteps, from.search_steps);
  out.put_real(stats::kSeedSeconds, from.seed_seconds);
  out.put_real(stats::kScanSeconds, from.scan_seconds);
  out.put_real(stats::kAuctionSeconds, from.auction_seconds);
  out.put_real(stats::kAugmentSeconds, from.augment_seconds);
  out.put_real(stats::kInferenceSeconds, seeding.inference_seconds);
  out.put_whole(stats::kWarmStart, seeding.warm_start);
  out.put_whole(stats::kFallback, seeding.fallback ? seeding.fallback : int(from.fallback));
  for (const char* step : from.steps) out.put_bytes(stats::kSteps, step);
}

void put_result(Writer& out, const Outcome& solved, const Seeding& seeding) {
  const Solution& solution = solved.solution;
  put_pairs(out, solution.pairs, solved.total, solved.loads);
  out.put_bytes(result::kU, bytes_of(solution.u));
  out.put_bytes(result::kV, bytes_of(solution.v));
  out.put_message(result::kStats, [&] { put_stats(out, solved.stats, seeding); });
  for (const Vector<Pair>& pairs : solution.runners_up) {
    out.put_message(result::kRunnersUp, [&] {
      put_pairs(out, pairs, total_of(pairs),
                Loads::of(pairs, solution.u.size(), solution.v.size()));
    });
  }
  if (!solution.amounts.empty()) out.put_bytes(result::kAmounts, bytes_of(solution.amounts));
  if (solved.paths) put_paths(out, *solved.paths);
  if (!solution.bottleneck) return;
  out.put_message(result::kBottleneck, [&] {
    out.put_real(bottleneck::kCost, solution.bottleneck->cost);
    out.put_bytes(bottleneck::kShutIn, bytes_of(solution.bottleneck->shut_in));
  });
}

}  // namespace

void write_outcome(const Vector<Outcome>& stages, const Seeding& seeding, Writer& out) {
  out.put_message(outcome::kResult, [&] {
    put_result(out, stages[0], seeding);
    for (std::size_t k = 1; k < stages.size(); ++k)
      out.put_message(result::kLaterStages, [&] { put_result(out, stages[k], seeding); });
  });
}

}  // namespace warmlap::wire
