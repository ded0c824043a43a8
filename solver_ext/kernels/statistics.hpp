// The kernels behind the network's row features. They work in floats, as the network does.
#pragma once

#include "kernels/floats.hpp"

namespace warmlap {
namespace {

void normalise_row(const Row& row, const Normaliser& by, float* out) {
  with_entries(row, [=, size = row.size](auto costs) {
    Index k = for_each_chunk(costs.stored, size, [=](Index start) {
      for (Index w = start; w < start + kLanes; w += kWidth) {
        const Vec x = (costs.vector(w) - by.centre) * by.inverse_scale;
        const Vec clamped = max(min(x, splat(by.highest)), splat(by.lowest));
        const Vec32 narrow = __builtin_convertvector(clamped, Vec32);
        __builtin_memcpy(out + w, &narrow, sizeof narrow);
      }
    });
    for (; k < size; ++k) out[k] = by(costs[k]);
  });
}

// The padding repeats the lowest value, which adds nothing to a sum of rises.
RowMoments row_moments(const float* values, Index padded_size, float low, float near) {
  Floats highest{}, rises{}, squares{}, weights{}, weighted{};
  Ints near_count{};
  for (Index k = 0; k < padded_size; k += kFloats) {
    const Floats rise = read<Floats>(values + k) - low, weight = exponential(-rise);
    highest = rise > highest ? rise : highest;
    rises += rise;
    squares += rise * rise;
    weights += weight;
    weighted += weight * rise;
    near_count -= rise <= near;
  }
  double range = 0;
  for (Index k = 0; k < kFloats; ++k) range = max(highest[k], range);
  return {range,           add_up(rises),    add_up(squares),
          add_up(weights), add_up(weighted), add_up(__builtin_convertvector(near_count, Floats))};
}

void lower_column_minima(const float* values, Index padded_size, Index row, float* minima,
                         Index* holders) {
  for (Index k = 0; k < padded_size; k += kFloats) {
    const Floats own = read<Floats>(values + k), best = read<Floats>(minima + k);
    const Floats lower = own < best ? own : best;
    const Ints holder = own < best ? row - Ints{} : read<Ints>(holders + k);
    __builtin_memcpy(minima + k, &lower, sizeof lower);
    __builtin_memcpy(holders + k, &holder, sizeof holder);
  }
}

void count_below(const float* samples, Index count, const float* own, Index* below) {
  for (Index k = 0; k < kRankSample; k += kFloats) {
    const Floats value = read<Floats>(own + k);
    Ints total{};
    for (Index s = 0; s < count; ++s) total -= read<Floats>(samples + s * kRankSample + k) < value;
    __builtin_memcpy(below + k, &total, sizeof total);
  }
}

}  // namespace
}  // namespace warmlap
