#include "plan/need.hpp"

#include "plan/tuning.hpp"
#include "sources/row_source.hpp"

namespace warmlap {
namespace {

constexpr double kPerSolve = 1 << 14;
// Prices, the state of a search, and the answer.
constexpr double kPerLine = 200;
constexpr double kPerList = 800;
// Strips of rows that are built as they are read, for each column.
constexpr double kPerBuiltColumn = 2 * kStripRows * sizeof(double);
constexpr double kPerConstrainedLine = 600;
constexpr double kPerNodeOrEdge = 120;
constexpr double kPerLineOfARunnerUp = 48;
constexpr double kPerPair = 64;
// A larger matrix is not worth setting aside for a form that will hardly ever want it.
constexpr double kLargestSpareMatrix = 768 << 20;

}  // namespace

MemoryNeed memory_need(const Outline& outline) {
  using Form = Outline::Form;
  const auto [fewer, more] = std::minmax(outline.rows, outline.cols);
  const double lines = fewer + more, matrix = fewer * more * sizeof(double);
  const double listed = outline.has_limit || outline.is_constrained ? more : fewer;
  MemoryNeed need{kPerSolve + std::min(2 * matrix, 4 * MemoryBudget::kSmallCopy), 0};
  need.usual += lines * (kPerLine + kPerConstrainedLine * outline.is_constrained);
  if (outline.k_best > 1) need.usual += kPerLineOfARunnerUp * outline.k_best * lines;
  if (outline.form == Form::kSparse) {
    need.usual += 2 * outline.size * sizeof(Pair);
    return need;
  }
  need.usual += listed * kPerList;
  if (outline.form == Form::kDense) {
    need.usual += more * kPerBuiltColumn;
    need.copies = outline.rows > outline.cols || outline.is_constrained ? matrix : 0;
    return need;
  }
  need.usual +=
      outline.size * (outline.form == Form::kRoutes ? kPerNodeOrEdge : 3 * sizeof(double) * lines);
  const double gathered = kEstimateError * kBytesPerGatheredPair * kGatheredPerLine * more;
  need.copies = std::max(std::min(matrix, kLargestSpareMatrix),
                         outline.is_constrained ? std::min(gathered, 4 * matrix) : 0);
  return need;
}

double bytes_of_the_pairs(const Problem& problem) {
  if (!problem.has_capacities() || !problem.must_fill() || problem.has_minimums()) return 0;
  return kPerPair * std::min<double>(problem.pairs_due(), problem.costs.entries());
}

}  // namespace warmlap
