// The vector kernels. They are written once, compiled for each instruction set, and reached through
// a table that is chosen at run time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "core/costs.hpp"
#include "core/operators.hpp"
#include "core/types.hpp"

namespace warmlap {

// Kernels walk a row in chunks of this many entries, and keep one running minimum per lane.
inline constexpr Index kLanes = 32;
// Candidate lists and padded rows are a multiple of this long: the widest vector.
inline constexpr Index kPadding = 8;

// One row of costs as stored. The engine always minimises sign * cost.
struct Row {
  const void* costs;
  const Index* cols;  // Null when the row has an entry for every column.
  Index size;
  bool is_float32;
  double sign;
};

struct RowSummary {
  double lowest_cost;
  bool may_have_nan;
};

// Room for some rows of doubles.
struct Strip {
  double* data;
  Index rows;
  Index cols;
  std::ptrdiff_t stride;
};

// A first pass also summarises the costs. Cold, its prices are all zero and need not be loaded.
enum class Pass { kFirstUnpriced, kFirst, kLater };

struct Chunk {
  Index start;
  std::uint32_t hits;  // A bit for each entry.
};

// Where a row's low reduced costs are.
struct Survey {
  double* chunk_minima;  // Room for kPadding values a chunk.
  Chunk* chunks;         // Room for each.
  double lane_minima[kLanes];
  double lowest_reduced_cost;
  RowSummary summary;
};

// A piece of a candidate list. Unused places cost infinity.
struct Octet {
  Index cols[kPadding];
  double costs[kPadding];
};

struct BestTwo {
  double best;
  double second;
  Index position;  // Of the best.
};

// The columns' points, chunk by chunk, and within a chunk one coordinate at a time.
struct PointColumns {
  const double* coordinates;
  Index padded_size;
  Index dimensions;
  Metric metric;
};

// A tree's leaf holds this many columns, and each other node has this many children.
inline constexpr Index kLeaf = 16;
inline constexpr Index kFanOut = kPadding;
inline constexpr Index kMostTreeLevels = 9;

// The children of a node are stored together, one value after another, kFanOut of each. No price
// under a child is above its highest, or above its plane: offset + slope . (point - low).
namespace node {
inline constexpr Index kHighest = 0, kOffset = kFanOut, kAxes = 2 * kFanOut;
// Within an axis.
inline constexpr Index kLow = 0, kHigh = kFanOut, kSlope = 2 * kFanOut, kAxis = 3 * kFanOut;
}  // namespace node

// The share by which a bound from a plane is lowered, which is far more than its rounding.
inline constexpr double kPlaneSlack = 0x1p-44;
// No distance is wrong by this much because a square underflowed.
inline constexpr double kUnderflow = 1e-150;

struct TreeView {
  PointColumns columns;
  Index size;
  double cutoff;
  Index levels;
  const double* nodes[kMostTreeLevels];  // The leaves come first.
  // If there are shifts, the tree sees each price as (price - shift) * scale.
  const double* shifts = nullptr;
  double scale = 1;
};

// The columns that agree in all but their last `bits` bits. In a tree they are one cell of space.
struct District {
  static constexpr int kAllBits = 31;

  Index number = 0;
  int bits = kAllBits;

  [[gnu::always_inline]] bool has(Index col) const { return col >> bits == number; }
  [[gnu::always_inline]] bool is_all() const { return bits == kAllBits; }
  [[gnu::always_inline]] Index first() const { return number << bits; }
};

// Which of a row's columns are asked for, by their reduced costs.
struct Query {
  double reach = -kInfinity;  // All that are below this,
  Index beyond = 0;           // and at least this many more,
  double cap = kInfinity;     // but none is needed from here up.
  District district = {};     // No price outside it may be read.
};

struct Found {
  Index size;
  double floor;       // Of those left out.
  bool is_cut_short;  // By the district's border.
  std::int64_t entries_read;
};

// Vectors are screened by products of whole numbers. Two neighbouring coordinates go together.
struct Duo {
  std::int16_t first;
  std::int16_t second;
};
// Products are made for a multiple of this many rows, from chunks of this many columns.
inline constexpr Index kProductRows = 4;
inline constexpr Index kProductCols = 16;
// Before a vector is rounded, it is scaled so that its longest block has this length.
inline constexpr double kRoundedLength = 32767;
inline constexpr Index kDuosInABlock = 128;

// Of a vector, from some centre.
struct Rounding {
  double square;  // Of its length.
  double unit;    // Of its whole numbers.
};

// A bound on a dot product is that of the whole numbers, plus two slacks, times two factors. One on
// the square of a distance is the sum of two terms, less that.
template <class Value>
struct ScreenTerms {
  Value term;
  Value slack;
  Value factor;
};

// A node of an expression, at a run of pairs. It is readable to a multiple of kPadding.
struct Operand {
  const double* low;
  const double* high;  // The same, if the values are known.
  bool is_single;      // Then one value, kPadding times over, stands for them all.
};

// A sweep over a hierarchy of roads finds the distances from this many places at once.
inline constexpr Index kSweepLanes = 32;

// For each node, its arcs to or from higher ones, which have lower numbers.
struct ArcView {
  const Index* starts;
  const Index* heads;
  const double* lengths;
};

// A matrix and the state of a solve on it, for plain Jonker-Volgenant. A row must be readable for
// `padded_cols` entries. Whatever lies past its end is hidden by a price of minus infinity.
struct PlainProblem {
  const double* const* rows;
  Index cols;
  Index padded_cols;
  double dummy_reduced_cost;
  double* price;  // Padded.
  Index* col_of_row;
  Index* row_of_col;
  double* scratch;  // 5 * padded_cols.
};

struct PlainSearch {
  bool found;
  double size;  // Of the path's length, or of the lowest price that it left, if that is more.
  Index steps;  // After a failure, the columns reached are the first `steps` values of the scratch.
};

// Ranks are estimated against this many rows, in this many columns.
inline constexpr Index kRankSample = 64;

// Rows are alike if their costs in this many columns are, and the other way round.
inline constexpr Index kProbes = 16;

// Brings costs into a range that suits floats. A forbidden pair becomes the highest.
struct Normaliser {
  double centre;
  double inverse_scale;
  double lowest;
  double highest;

  [[gnu::always_inline]] float operator()(double cost) const {
    const double x = (cost - centre) * inverse_scale;
    return x < highest ? (x > lowest ? x : lowest) : highest;
  }
};

// Sums over a row, of each value's rise above the lowest. A weight is exp(-rise).
struct RowMoments {
  double range;
  double rises;
  double squares;
  double weights;
  double weighted_rises;
  double near_best;
};

// Long vectors are compared this many coordinates at a time.
inline constexpr Index kPiece = 192;

// `prices` runs beside the row's entries: prices[k] belongs to entry k.
struct Kernels {
  const char* name;

  // The one pass over a row that has to go to memory.
  void (*survey)(const Row&, const double* prices, Pass, Survey&);
  // The lane minimum that has `rank` others before it.
  double (*ranked)(const double* lane_minima, int rank);
  // The positions whose reduced cost is below `threshold`. `out` needs room for size + 1.
  Index (*collect_below)(const Row&, const double* prices, const Survey&, double threshold,
                         Index* out);
  // Up to `wanted` positions whose reduced cost equals `value`, from `start` on and wrapping round.
  Index (*collect_equal)(const Row&, const double* prices, double value, Index start, Index wanted,
                         Index* out);
  // For a dense row: bit k % 64 of words[k / 64] says whether cost k is below `threshold`.
  RowSummary (*mark_below)(const Row&, double threshold, std::uint64_t* words);
  // prices[k] = min(prices[k], cost[k] - u): one row's share of the Min-Trick.
  void (*lower_to_row)(const Row&, double u, double* prices);
  // Of a whole row's reduced costs.
  BestTwo (*best_two_of_row)(const Row&, const double* prices, RowSummary&);
  // Over a candidate list, with `prices` indexed by column.
  BestTwo (*best_two)(const Octet*, Index size, const double* prices);
  // Bit k is set if candidate k's reduced cost is below `threshold`.
  std::uint64_t (*candidates_below)(const Octet*, Index size, const double* prices,
                                    double threshold);

  // Rows of costs for `count` consecutive points, `padded_size` apart in `out`.
  void (*metric_rows)(const PointColumns&, const double* points, Index count, double* out);
  // Bit k % 64 of words[k / 64] says whether box k overlaps this one, or turned ones' hulls do.
  void (*mark_overlaps)(const PointColumns&, const double* box, std::uint64_t* words);
  void (*metric_picks)(const PointColumns&, const double* point, const Index* cols, Index count,
                       double* out);
  // The query may be for up to kLanes columns beyond its reach. `cols` and `costs` need room for
  // all.
  Found (*search_tree)(const TreeView&, const double* point, const double* prices, const Query&,
                       Index* cols, double* costs);

  // Of each vector, with no scale. They round alike on every instruction set.
  void (*squared_lengths)(const Coordinates&, Index count, Index dimensions, double* out);
  // One vector, as doubles, with its scale applied.
  void (*widen)(const Coordinates&, Index index, Index dimensions, double* out);
  // From a widened vector to some others, or if `which` is null to the first.
  void (*vector_costs)(const double* own, const Coordinates& others, Index dimensions, Metric,
                       const Index* which, Index count, double* out);
  // The same for all of them, from up to 16 widened vectors that are `stride` apart.
  void (*vector_strip)(const double* own, std::int64_t stride, const Coordinates& others,
                       Index dimensions, Metric metric, const Strip& out);
  // `widened` and `centre` are padded with zeros to a multiple of kPadding. It overwrites the
  // first.
  Rounding (*round_vector)(double* widened, const double* centre, Index padded_size, Duo* out);
  // Of rows that follow one another, with columns in chunks, each of `duos`. Each block's
  // sum is exact, and loses its last `shift` bits.
  void (*products)(const Duo* rows, Index count, const Duo* chunks, Index padded_cols, Index duos,
                   int shift, std::int32_t* out);
  // The costs that follow from one row's bounds on squares.
  void (*screen_row)(const std::int32_t* products, ScreenTerms<double> row,
                     ScreenTerms<const double*> cols, Index padded_cols, Metric, double* out);

  // These two write up to a multiple of kPadding.
  void (*operate_on_values)(Operator, Operand, Operand, Index count, double* out);
  void (*operate_on_bounds)(Operator, Operand, Operand, Index count, double* low, double* high);

  // Each node has kSweepLanes distances, which count as infinite unless it is marked as reached.
  // The first pushes them up from `lowest` on. The second pulls them down to the given nodes. It
  // writes each one's to its slot in `pulled`, and its arcs' heads are slots too.
  void (*sweep_up)(ArcView, Index lowest, char* is_reached, double* distances);
  void (*sweep_down)(ArcView, const Index* nodes, const Index* slots, Index count,
                     const char* is_reached, const double* distances, double* pulled);

  // Copies a dense row as doubles, with its sign applied.
  void (*copy_row)(const Row&, double* out);
  // The same for the rows of a matrix, from `first` on.
  void (*copy_rows)(const DenseCosts&, double sign, Index first, const Strip& out);

  // Replaces each of these costs whose sign * cost is above the cutoff with one that is forbidden.
  void (*forbid_above)(double* costs, std::size_t count, double sign, double cutoff);
  // Matches each free row to the dummy column or to a free favourite, if it can. With `minima`, all
  // must be free and the prices zero. It then gives each row's lowest cost, and a summary of all.
  RowSummary (*plain_greedy)(const PlainProblem&, Index rows, double* minima);
  // Matches `row` by a shortest augmenting path.
  PlainSearch (*plain_augment)(const PlainProblem&, Index row);

  void (*normalise_row)(const Row&, const Normaliser&, float* out);
  RowMoments (*row_moments)(const float* values, Index padded_size, float lowest, float near);
  // Where `row` is below a column's minimum so far, it becomes the holder.
  void (*lower_column_minima)(const float* values, Index padded_size, Index row, float* minima,
                              Index* holders);
  // For each of kRankSample columns, how many of `count` sampled rows are below `own`.
  void (*count_below)(const float* samples, Index count, const float* own, Index* below);

  // A band is kLanes columns wide. Here each is a point of kProbes coordinates, as each centre is.
  void (*nearest_centres)(const float* band, const float* centres, const float* half_norms,
                          Index count, Index* nearest);
  // Down each column: the lowest cost - dual.
  void (*band_minima)(const float* band, Index rows, const float* duals, float* minima);
  // A band of exp(-slack * coldness), where a slack is cost - dual - price.
  void (*band_weights)(const float* band, Index rows, const float* duals, const float* prices,
                       float coldness, float* out);
  // Down each column: the sum of factor * entry.
  void (*band_sums)(const float* band, Index rows, const float* factors, float* sums);
};

// The widest table that this CPU runs, or the one that WARMLAP_KERNELS names.
const Kernels& kernels();
std::vector<std::string> supported_kernels();

}  // namespace warmlap
