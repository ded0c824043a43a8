// Prices from entropic transport between the landmarks, at falling temperatures, by Sinkhorn's
// method (Cuturi, "Sinkhorn distances", 2013).
//
// Hot prices are smooth but biased. Cold ones are nearly exact if the landmarks are dense enough,
// and noise if they are not.
#pragma once

#include "prices/landmarks/landmarks.hpp"

namespace warmlap {

class Ladder {
 public:
  // The first rung is infinitely hot, and the last is at zero. The second is as hot as the costs
  // vary, and from there they cool by a constant factor.
  static constexpr int kRungs = 7;

  Ladder(const Landmarks& landmarks, Interrupt& interrupt);

  // Of every column, in the landmarks' normalised costs.
  Vector<float> prices(int rung) const;

  // Of any rung but the first and the last.
  float temperature(int rung) const;

 private:
  const Landmarks& landmarks_;
  Interrupt& interrupt_;
  float heat_;
  Vector<float> row_duals_[kRungs];
};

}  // namespace warmlap
