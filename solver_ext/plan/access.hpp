// Chooses how an expression's rows are read, from a sample of its pairs.
#pragma once

#include "core/expression.hpp"
#include "plan/job.hpp"

namespace warmlap {

Access choose_the_access(const Problem& problem, const Context& context);

}  // namespace warmlap
