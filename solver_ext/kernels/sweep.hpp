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

void sweep_down(ArcView arcs, const Index* nodes, Index count, const char* is_reached,
                double* distances) {
  for (const Index* node = nodes; node < nodes + count; ++node) {
    double* const place = distances + std::int64_t{*node} * kSweepLanes;
    Vec own[kSweepVectors];
    for (Index w = 0; w < kSweepVectors; ++w)
      own[w] = is_reached[*node] ? load(place + w * kWidth) : splat(kInfinity);
    for (Index k = arcs.starts[*node], end = arcs.starts[*node + 1]; k < end; ++k) {
      const double* const other = distances + std::int64_t{arcs.heads[k]} * kSweepLanes;
      for (Index w = 0; w < kSweepVectors; ++w)
        own[w] = min(load(other + w * kWidth) + arcs.lengths[k], own[w]);
    }
    for (Index w = 0; w < kSweepVectors; ++w) store(place + w * kWidth, own[w]);
  }
}

}  // namespace
}  // namespace warmlap
