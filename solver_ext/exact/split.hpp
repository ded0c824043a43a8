// As many pairs as possible, and then the cheapest: that is `partial`, and also a limit that is far
// above the costs. Every such answer fills the scarce columns with crowded rows, and gives each
// other row one of the other columns. So it is two plain problems, with no exit to fight towards.
#pragma once

#include <memory>
#include <optional>

#include "exact/graph.hpp"
#include "sources/derived.hpp"

namespace warmlap {

struct Parts {
  explicit Parts(Graph& graph);

  Block crowded;  // Has more rows than columns, so it is solved turned.
  Block roomy;
  double lowest_cost = kInfinity;  // Known only if some rows are crowded.
};

// The block's pairs of the graph, in whichever form is smaller. Null if the graph's own source
// will do.
std::unique_ptr<RowSource> open_block(Graph& graph, const Block& block, bool turned);

// Empty if the task's limit is not so high that one more pair is worth any rearrangement.
std::optional<Answer> join(const Task& task, const Parts& parts, const Answer& crowded,
                           Answer roomy);

}  // namespace warmlap
