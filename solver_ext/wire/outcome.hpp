// A solution as an Outcome message.
#pragma once

#include "plan/solve.hpp"
#include "wire/protobuf.hpp"
#include "wire/schema.hpp"

namespace warmlap::wire {

// What the engine does not know of a seed. The first two are the proto's numbers.
struct Seeding {
  int warm_start = kWarmStartNone;
  int fallback = 0;
  double inference_seconds = 0;
};

// Appends its fields. There is one for each stage of a cascade, or else just one. All are optimal.
void write_outcome(const Vector<Outcome>& stages, const Seeding& seeding, Writer& out);

}  // namespace warmlap::wire
