// Finds the nearest point of a street. Points are unit vectors, so neither a pole nor the date line
// is special. The streets lie in a tree of boxes, along a Hilbert curve.
#pragma once

#include <array>

#include "sources/roads.hpp"

namespace warmlap {

// Threads may share one.
class Snapper {
 public:
  struct Snapped {
    Index ends[2];  // The lower first. Both are kFree if no street is within reach.
    double along;
  };

  // It takes only the streets of large parts in which every node leads to every other, whatever
  // their lengths are. Coordinates are latitude and longitude.
  Snapper(const EdgeList& edges, const double* coordinates, Interrupt& interrupt);

  // In order, each as its lower end times 2^32 plus its higher.
  struct Closed {
    const std::int64_t *begin, *end;
  };

  Snapped snap(double latitude, double longitude, double most_metres, Closed closed) const;

 private:
  using Point = std::array<double, 3>;
  struct Street {
    Point a, b;
    Index ends[2];
  };
  struct Box {
    Point low, high;
  };
  struct Nearest {
    Point point;
    double square;
    Closed closed;
    Index street = kFree;
    double along = 0;
  };

  void descend(int level, std::size_t parent, Nearest& nearest) const;
  void try_street(std::size_t street, Nearest& nearest) const;

  Vector<Street> streets_;
  Vector<Vector<Box>> levels_;  // The first has a box for every few streets.
};

}  // namespace warmlap
