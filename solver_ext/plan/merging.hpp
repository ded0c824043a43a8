// Where many points of one side coincide, each place becomes one point with a capacity. Bidding for
// its members one by one would be a price war among equals.
#pragma once

#include <vector>

#include "core/buckets.hpp"
#include "plan/request.hpp"

namespace warmlap {

bool has_repeated_points(Request& request);

class Merging {
 public:
  // Changes the request's costs and options, which need this from then on.
  explicit Merging(Request& request);

  void put_back(Solution& solution) const;
  void put_back(Shortage& shortage) const;

 private:
  const bool merges_rows_;
  std::vector<Index> place_of_;
  Buckets members_;  // By place.
  std::vector<double> places_;
};

}  // namespace warmlap
