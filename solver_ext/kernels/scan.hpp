// Kernels that read a row or a candidate list.
#pragma once

#include "kernels/simd.hpp"

namespace warmlap {
namespace {

template <bool summarise, bool priced, class Costs>
void survey_entries(Costs costs, Index size, const double* prices, Survey& out) {
  Vec lanes[kVectorsPerChunk];
  for (Vec& lane : lanes) lane = splat(kInfinity);
  Vec cheapest = splat(kInfinity);
  Vec total{};  // A NaN survives addition.
  double* const chunk_minima = out.chunk_minima;
  constexpr auto kAhead = summarise ? kAheadInASweep : kAheadInOneRow;
  Index k = for_each_chunk<kAhead>(costs.stored, size, [&](Index k) __attribute__((always_inline)) {
    Vec chunk_lowest = splat(kInfinity);
    Vec chunk_cheapest = splat(kInfinity);
    Vec chunk_total{};
    for (Index w = 0; w < kVectorsPerChunk; ++w) {
      const Vec cost = costs.vector(k + w * kWidth);
      const Vec reduced = priced ? cost - load(prices + k + w * kWidth) : cost;
      lanes[w] = min(reduced, lanes[w]);
      chunk_lowest = min(reduced, chunk_lowest);
      chunk_cheapest = min(cost, chunk_cheapest);
      chunk_total = w ? chunk_total + cost : cost;
    }
    store(chunk_minima + unsigned(k) / kVectorsPerChunk, chunk_lowest);
    if (summarise) cheapest = min(chunk_cheapest, cheapest), total += chunk_total;
  });
  for (Index w = 0; w < kVectorsPerChunk; ++w) store(out.lane_minima + w * kWidth, lanes[w]);
  for (Index w = 1; w < kVectorsPerChunk; ++w) lanes[0] = min(lanes[w], lanes[0]);
  double lowest_cost = lowest(cheapest), lowest_reduced = lowest(lanes[0]);
  double checksum = sum(total);
  for (Index lane = 0; k < size; ++k, ++lane) {
    out.lane_minima[lane] = min(costs[k] - prices[k], out.lane_minima[lane]);
    lowest_reduced = min(out.lane_minima[lane], lowest_reduced);
    lowest_cost = min(costs[k], lowest_cost);
    checksum += costs[k];
  }
  out.lowest_reduced_cost = lowest_reduced;
  out.summary = {lowest_cost, checksum != checksum};
}

void survey(const Row& row, const double* prices, Pass pass, Survey& out) {
  with_entries(row, [&](auto costs) {
    if (pass == Pass::kFirstUnpriced) {
      survey_entries<true, false>(costs, row.size, prices, out);
    } else if (pass == Pass::kFirst) {
      survey_entries<true, true>(costs, row.size, prices, out);
    } else {
      survey_entries<false, true>(costs, row.size, prices, out);
    }
  });
}

double ranked(const double* minima, int rank) {
  Wholes not_above[kVectorsPerChunk] = {};
  for (Index other = 0; other < kLanes; ++other) {
    for (Index w = 0; w < kVectorsPerChunk; ++w) {
      not_above[w] -= splat(minima[other]) <= load(minima + w * kWidth);
    }
  }
  Vec answer = splat(kInfinity);
  for (Index w = 0; w < kVectorsPerChunk; ++w) {
    answer = min(not_above[w] > rank ? load(minima + w * kWidth) : answer, answer);
  }
  return lowest(answer);
}

struct SetBits {
  constexpr SetBits() {
    for (int byte = 0; byte < 256; ++byte) {
      for (int bit = 0, count = 0; bit < 8; ++bit) {
        if (byte >> bit & 1) places[byte][count++] = bit;
      }
    }
  }

  Index places[256][8] = {};
};

// Writes eight numbers with no branch, and returns how many of them count.
inline Index write_set_bits(std::uint8_t byte, Index first, Index* out) {
  static constexpr SetBits kTable;
  Index __attribute__((vector_size(sizeof kTable.places[0]))) places;
  __builtin_memcpy(&places, kTable.places[byte], sizeof places);
  places += first;
  __builtin_memcpy(out, &places, sizeof places);
  return __builtin_popcount(byte);
}

Index collect_below(const Row& row, const double* prices, const Survey& survey, double threshold,
                    Index* out) {
  return with_entries(row, [&, size = row.size](auto costs) {
    Chunk* const promising = survey.chunks;
    const double* chunk_minima = survey.chunk_minima;
    Index chunks = 0;
    Index k = 0;
    for (; k + kLanes <= size; k += kLanes, chunk_minima += kWidth) {
      promising[chunks].start = k;
      chunks += bits_below(load(chunk_minima), splat(threshold)) != 0;
    }
    for (Index chunk = 0; chunk < chunks; ++chunk) {
      const Index start = promising[chunk].start;
      std::uint32_t bits = 0;
      for (Index w = 0; w < kLanes; w += kWidth) {
        const Vec reduced = costs.vector(start + w) - load(prices + start + w);
        bits |= bits_below(reduced, splat(threshold)) << w;
      }
      promising[chunk].hits = bits;
    }
    Index count = 0;
    for (Index chunk = 0; chunk < chunks; ++chunk) {
      const auto [start, hits] = promising[chunk];
      for (Index w = 0; w < kLanes; w += 8)
        count += write_set_bits(hits >> w, start + w, out + count);
    }
    for (; k < size; ++k) {
      out[count] = k;
      count += costs[k] - prices[k] < threshold;
    }
    return count;
  });
}

Index collect_equal(const Row& row, const double* prices, double value, Index start, Index wanted,
                    Index* out) {
  return with_entries(row, [=, size = row.size](auto costs) {
    Index count = 0;
    const auto collect = [&](Index begin, Index end) {
      for (Index k = begin - begin % kLanes; k < end && count < wanted; k += kLanes) {
        unsigned bits = 0;
        if (k + kLanes <= size) {
          for (Index w = 0; w < kLanes; w += kWidth) {
            bits |= bits_equal(costs.vector(k + w) - load(prices + k + w), splat(value)) << w;
          }
        } else {
          for (Index w = 0; k + w < size; ++w) bits |= (costs[k + w] - prices[k + w] == value) << w;
        }
        for (; bits && count < wanted; bits &= bits - 1) {
          const Index position = k + __builtin_ctz(bits);
          if (begin <= position && position < end) out[count++] = position;
        }
      }
    };
    collect(start, size);
    collect(0, start);
    return count;
  });
}

RowSummary mark_below(const Row& row, double threshold, std::uint64_t* words) {
  return with_entries(row, [=, size = row.size](auto costs) {
    for (Index k = 0; k < size; k += 64) words[k / 64] = 0;
    Vec cheapest = splat(kInfinity), total{};  // A NaN survives addition.
    Index k = for_each_chunk(costs.stored, size, [&](Index start) __attribute__((always_inline)) {
      std::uint64_t bits = 0;
      Vec chunk_cheapest = splat(kInfinity), chunk_total{};
      for (Index w = 0; w < kLanes; w += kWidth) {
        const Vec cost = costs.vector(start + w);
        bits |= std::uint64_t{bits_below(cost, splat(threshold))} << w;
        chunk_cheapest = min(cost, chunk_cheapest), chunk_total += cost;
      }
      words[start / 64] |= bits << start % 64;
      cheapest = min(chunk_cheapest, cheapest), total += chunk_total;
    });
    double lowest_cost = lowest(cheapest), checksum = sum(total);
    for (; k < size; ++k) {
      words[k / 64] |= std::uint64_t{costs[k] < threshold} << k % 64;
      lowest_cost = min(costs[k], lowest_cost), checksum += costs[k];
    }
    return RowSummary{lowest_cost, checksum != checksum};
  });
}

void lower_to_row(const Row& row, double u, double* prices) {
  with_entries(row, [=, size = row.size](auto costs) {
    Index k = for_each_chunk(costs.stored, size, [=](Index start) {
      for (Index w = start; w < start + kLanes; w += kWidth) {
        store(prices + w, min(costs.vector(w) - u, load(prices + w)));
      }
    });
    for (; k < size; ++k) prices[k] = min(costs[k] - u, prices[k]);
  });
}

inline Vec reduced_costs(const Octet& octet, Index first, const double* prices) {
  return load(octet.costs + first) - gather(prices, octet.cols + first);
}

// The best two in each lane, of the vectors seen so far.
struct LaneLeaders {
  LaneLeaders() {
    for (Index lane = 0; lane < kWidth; ++lane) position[lane] = here[lane] = lane;
  }

  void see(Vec reduced) { meet(reduced, here), here += kWidth; }

  // The lanes meet in pairs, and the first ends with the best two of all.
  template <Index distance = 1>
  BestTwo overall() {
    if constexpr (distance == kWidth) {
      return {best[0], second[0], Index(position[0])};
    } else {
      second = min(second, swapped<distance>(second));
      meet(swapped<distance>(best), swapped<distance>(position));
      return overall<2 * distance>();
    }
  }

  void meet(Vec rival, Wholes its_position) {
    position = rival < best ? its_position : position;
    second = min(max(best, rival), second);
    best = min(rival, best);
  }

  Vec best = splat(kInfinity), second = best;
  Wholes position{}, here{};
};

BestTwo best_two_of_row(const Row& row, const double* prices, RowSummary& summary) {
  return with_entries(row, [&, size = row.size](auto costs) {
    LaneLeaders leaders;
    Vec cheapest = splat(kInfinity), total{};  // A NaN survives addition.
    const auto see = [&](Vec cost, Vec price) {
      leaders.see(cost - price);
      cheapest = min(cost, cheapest), total += cost;
    };
    Index k = 0;
    for (; k + kWidth <= size; k += kWidth) see(costs.vector(k), load(prices + k));
    if (k < size) {
      Vec cost, price;
      for (Index w = 0; w < kWidth; ++w) {
        cost[w] = k + w < size ? costs[k + w] : kInfinity;
        price[w] = k + w < size ? prices[k + w] : 0;
      }
      see(cost, price);
    }
    summary = {lowest(cheapest), sum(total) != sum(total)};
    return leaders.overall();
  });
}

BestTwo best_two(const Octet* octet, Index size, const double* prices) {
  LaneLeaders leaders;
  for (Index k = 0; k < size; k += kPadding, ++octet) {
    for (Index w = 0; w < kPadding; w += kWidth) leaders.see(reduced_costs(*octet, w, prices));
  }
  return leaders.overall();
}

std::uint64_t candidates_below(const Octet* octet, Index size, const double* prices,
                               double threshold) {
  std::uint64_t bits = 0;
  for (Index k = 0; k < size; k += kPadding, ++octet) {
    for (Index w = 0; w < kPadding; w += kWidth) {
      bits |= std::uint64_t{bits_below(reduced_costs(*octet, w, prices), splat(threshold))}
              << (k + w);
    }
  }
  return bits;
}

}  // namespace
}  // namespace warmlap
