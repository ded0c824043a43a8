// With a tree, most of what a free row sets off happens close by. So the work goes district by
// district, small ones first, and a row that gets to a border waits for a larger one.
//
// A district fits the cache. Districts share no row and no column, so they can run on several
// threads, and the outcome does not depend on how many.
#pragma once

#include <functional>

#include "lists/candidates.hpp"

namespace warmlap {

// It is given the district's own task, lists and free rows, and leaves those that are still free.
using DistrictWork = std::function<void(const Task&, Candidates&, Vector<Index>& rows)>;

// The first districts have 2^smallest_bits columns, and then they double. Whatever is left in
// `rows` is for the caller to do. With no tree, that is all.
void in_districts(const Task& task, Candidates& lists, int smallest_bits, Vector<Index>& rows,
                  const DistrictWork& work);

}  // namespace warmlap
