// Points are solved in the order of their tree, and the answer is put back in the caller's.
#pragma once

#include "plan/request.hpp"
#include "sources/points/arrange.hpp"

namespace warmlap {

bool suits_a_tree(Request& request);

class Arrangement {
 public:
  // Rearranges the request's costs and options, which need this from then on.
  explicit Arrangement(Request& request);

  void put_back(Solution& solution) const;
  void put_back(Shortage& shortage) const;

 private:
  Arranged rows_;
  Arranged cols_;
};

}  // namespace warmlap
