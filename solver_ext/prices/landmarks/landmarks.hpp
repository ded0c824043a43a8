// Sums a problem up by a few hundred rows and columns, each standing for those that are like it.
#pragma once

#include "core/interrupt.hpp"
#include "prices/landmarks/table.hpp"

namespace warmlap {

struct Groups {
  Vector<Index> landmarks;  // Each group's most central member.
  Vector<float> sizes;
  float blur;  // The share of the variance between members that the groups lose.
};

struct Landmarks {
  Groups rows;
  Groups cols;
  // The landmark rows in full, normalised. If columns are to spare, one more row takes them, and
  // likes them all the same. It has a size, but no landmark.
  Table costs;
};

// The source must have no more rows than columns.
Landmarks find_landmarks(const FullRows& source, const Normaliser& normaliser,
                         Interrupt& interrupt);

}  // namespace warmlap
