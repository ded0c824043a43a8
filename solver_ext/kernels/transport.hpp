// The kernels behind the landmarks. No sum runs across lanes, so every width gives the same bits.
#pragma once

#include "kernels/floats.hpp"

namespace warmlap {
namespace {

constexpr Index kVectorsPerBand = kLanes / kFloats;
// A weight below this counts for nothing, and must not reach the slow numbers near underflow.
constexpr float kLowestExponent = -30;

void nearest_centres(const float* band, const float* centres, const float* half_norms, Index count,
                     Index* nearest) {
  Floats best[kVectorsPerBand];
  Ints holder[kVectorsPerBand] = {};
  for (Floats& each : best) each = __builtin_inff() - Floats{};
  for (Index centre = 0; centre < count; ++centre) {
    for (Index w = 0; w < kVectorsPerBand; ++w) {
      Floats distance = half_norms[centre] - Floats{};
      for (Index d = 0; d < kProbes; ++d) {
        distance -= centres[centre * kProbes + d] * read<Floats>(band + d * kLanes + w * kFloats);
      }
      holder[w] = distance < best[w] ? centre - Ints{} : holder[w];
      best[w] = distance < best[w] ? distance : best[w];
    }
  }
  __builtin_memcpy(nearest, holder, sizeof holder);
}

inline Floats band_entry(const float* band, Index row, Index w) {
  return read<Floats>(band + row * kLanes + w * kFloats);
}

void band_minima(const float* band, Index rows, const float* duals, float* minima) {
  Floats low[kVectorsPerBand];
  for (Floats& each : low) each = __builtin_inff() - Floats{};
  for (Index row = 0; row < rows; ++row) {
    for (Index w = 0; w < kVectorsPerBand; ++w) {
      const Floats reduced = band_entry(band, row, w) - duals[row];
      low[w] = reduced < low[w] ? reduced : low[w];
    }
  }
  __builtin_memcpy(minima, low, sizeof low);
}

void band_weights(const float* band, Index rows, const float* duals, const float* prices,
                  float coldness, float* out) {
  for (Index row = 0; row < rows; ++row) {
    for (Index w = 0; w < kVectorsPerBand; ++w) {
      const Floats reduced = band_entry(band, row, w) - duals[row];
      const Floats x = (band_entry(prices, 0, w) - reduced) * coldness;
      const Floats capped = x < 0 ? x : Floats{};
      const Floats weight =
          exponential(capped > kLowestExponent ? capped : kLowestExponent - Floats{});
      __builtin_memcpy(out + row * kLanes + w * kFloats, &weight, sizeof weight);
    }
  }
}

void band_sums(const float* band, Index rows, const float* factors, float* sums) {
  Floats total[kVectorsPerBand] = {};
  for (Index row = 0; row < rows; ++row) {
    for (Index w = 0; w < kVectorsPerBand; ++w) total[w] += factors[row] * band_entry(band, row, w);
  }
  __builtin_memcpy(sums, total, sizeof total);
}

}  // namespace
}  // namespace warmlap
