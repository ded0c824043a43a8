// The two passes of a sweep over a hierarchy of roads.
#pragma once

#include "kernels/simd.hpp"

namespace warmlap {
namespace {

constexpr Index kSweepVectors = kSweepLanes / kWidth;

void sweep_up(ArcView arcs, Index lowest, char* is_reached, double* distances) {
  for (Index node = lowest; node >= 0; --node) {
    if (!is_reached[node]) continue;
    Vec own[kSweepVectors];
    for (Index w = 0; w < kSweepVectors; ++w)
      own[w] = load(distances + std::int64_t{node} * kSweepLanes + w * kWidth);
    for (Index k = arcs.starts[node], end = arcs.starts[node + 1]; k < end; ++k) {
      double* const other = distances + std::int64_t{arcs.heads[k]} * kSweepLanes;
      const bool is_new = !is_reached[arcs.heads[k]];
      const double length = arcs.lengths[k];
      is_reached[arcs.heads[k]] = true;
      for (Index w = 0; w < kSweepVectors; ++w) {
        const Vec further = own[w] + length;
        store(other + w * kWidth, is_new ? further : min(further, load(other + w * kWidth)));
      }
    }
  }
}

void sweep_down(ArcView arcs, const Index* nodes, const Index* slots, Index count,
                const char* is_reached, const double* distances, double* pulled) {
  const auto lanes_of = [](auto* all, Index place) {
    return all + std::int64_t{place} * kSweepLanes;
  };
  for (const Index* node = nodes; node < nodes + count; ++node) {
    Vec own[kSweepVectors];
    for (Index w = 0; w < kSweepVectors; ++w) own[w] = splat(kInfinity);
    if (is_reached[*node]) {
      for (Index w = 0; w < kSweepVectors; ++w)
        own[w] = load(lanes_of(distances, *node) + w * kWidth);
    }
    for (Index k = arcs.starts[*node], end = arcs.starts[*node + 1]; k < end; ++k) {
      const double* const other = lanes_of(pulled, arcs.heads[k]);
      for (Index w = 0; w < kSweepVectors; ++w)
        own[w] = min(load(other + w * kWidth) + arcs.lengths[k], own[w]);
    }
    double* const place = lanes_of(pulled, slots[*node]);
    for (Index w = 0; w < kSweepVectors; ++w) store(place + w * kWidth, own[w]);
  }
}

}  // namespace
}  // namespace warmlap
