// Takes out of an expression what changes no cost. What is left may be a plain form, to which more
// steps apply.
#pragma once

#include "presolve/solver.hpp"

namespace warmlap {

// Classes that cost the same for all of these lines become a number. Adding zero and multiplying by
// one go. A limit on the whole becomes a cutoff.
Problem simplified(Problem problem);

}  // namespace warmlap
