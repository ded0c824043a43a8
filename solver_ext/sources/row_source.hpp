// The engine sees costs only as rows. Each form of costs is a source of them.
#pragma once

#include <cmath>
#include <memory>
#include <optional>

#include "core/costs.hpp"
#include "core/interrupt.hpp"
#include "kernels/kernels.hpp"
#include "sources/surveyor.hpp"

namespace warmlap {

// Sources that must build their rows build this many at once for a sweep.
inline constexpr Index kStripRows = 16;
// Threads take rows in runs of this many: long enough to stream, short enough to share evenly.
inline constexpr Index kRowsPerRun = 2 * kStripRows;
// A search can always be asked for this many of the best columns.
inline constexpr Index kMostFromAQuery = kLanes;

// In the time of reading one entry, this many coordinates are subtracted and squared.
inline constexpr Index kSubtractedPerEntry = 4;

inline constexpr Index round_up(Index size, Index unit) { return (size + unit - 1) / unit * unit; }

inline double cost_at(const Row& row, Index position) {
  return row.sign * (row.is_float32 ? static_cast<const float*>(row.costs)[position]
                                    : static_cast<const double*>(row.costs)[position]);
}

inline Index col_at(const Row& row, Index position) {
  return row.cols ? row.cols[position] : position;
}

// Calls visit(col, cost) for each pair that the row allows.
template <class Visit>
void for_each_allowed(const Row& row, Visit visit) {
  for (Index k = 0; k < row.size; ++k) {
    if (const double cost = cost_at(row, k); std::isfinite(cost)) visit(col_at(row, k), cost);
  }
}

// With its sign applied, and infinity for each column that it leaves out.
inline void write_in_full(const Row& row, Index cols, double* out) {
  if (!row.cols) return kernels().copy_row(row, out);
  std::fill_n(out, cols, kInfinity);
  for (Index k = 0; k < row.size; ++k) out[row.cols[k]] = cost_at(row, k);
}

// Room for the promising part of a row.
struct Search {
  Query query;  // For no more beyond its reach than most_from_a_query().
  Vector<double> costs;
  Vector<Index> cols;
  double floor;                   // No column left out has a reduced cost below it.
  bool is_cut_short = false;      // By the district's border.
  std::int64_t entries_read = 0;  // To find them.

  // What has been found, if `costs` has its sign already.
  Row as_row() {
    cols.reserve(1);  // Null would stand for a full row.
    return {costs.data(), cols.data(), Index(cols.size()), false, 1};
  }

  // Leaves what it finds in `tree_cols` and `tree_costs`.
  Found search_tree(const TreeView& tree, const double* point, const double* price,
                    const Query& asked) {
    const std::size_t room =
        round_up(std::min<Count>(tree.size, Count{1} << asked.district.bits), kLeaf);
    if (tree_cols.size() < room) tree_cols.resize(room), tree_costs.resize(room);
    return kernels().search_tree(tree, point, price, asked, tree_cols.data(), tree_costs.data());
  }

  // For the source's own use.
  Vector<Index> tree_cols;
  Vector<double> tree_costs;
  Vector<std::int32_t> products;
  Vector<double> bounds;
  std::optional<Surveyor> surveyor;
};

class FullRows;
struct LinearBound;

class RowSource {
 public:
  RowSource(Index rows, Index cols, double sign) : rows(rows), cols(cols), sign(sign) {}
  virtual ~RowSource() = default;

  // Points out[0..count) at the rows from `first` on, with count <= strip_rows(). They are valid
  // until `buffer` is used again.
  virtual void read(Index first, Index count, Vector<double>& buffer, Row* out) const = 0;
  // Whether threads may read it at once. The searches of routes share one state.
  virtual bool may_be_shared() const { return true; }
  virtual Index strip_rows() const { return kStripRows; }
  virtual Index row_size(Index /*row*/) const { return cols; }
  // Null if the costs are sparse.
  virtual const FullRows* full() const { return nullptr; }
  // What the rows are read from, with no sign applied, if that is a matrix or points.
  virtual std::optional<DenseCosts> matrix() const { return {}; }
  virtual std::optional<MetricCosts> points() const { return {}; }
  // Those that its tree is built on. They may be only one term of the costs.
  virtual std::optional<MetricCosts> tree_points() const { return points(); }
  // If so, the costs are at least their distance times this, plus an offset for each line.
  virtual const LinearBound* linear_bound() const { return nullptr; }
  // Of the points.
  virtual double cutoff() const { return kInfinity; }
  // Says that rows will now be read often and singly.
  virtual void expect_rereads(Interrupt&) {}

  // Lets a row leave out columns that earlier reads from now on gave, and be wrong in its costs.
  virtual void skip_columns_read() {}
  // What it takes to compute a whole row, beyond reading it, in entries.
  virtual std::int64_t hidden_work() const { return 0; }

  // Some sources can tell where a row's low reduced costs are, and give those columns alone. They
  // must be told the prices before the first search, after any rise, and now and then.
  virtual bool is_searchable() const { return false; }
  // Then a search is as cheap as a few bids, and neighbouring rows want neighbouring columns.
  virtual bool has_a_tree() const { return false; }
  // Some sources keep a rough part of each row from a scan, and take long to get at the rest.
  virtual bool has_shortlists() const { return false; }
  virtual std::unique_ptr<RowSource> open_shortlists() const { return nullptr; }
  // Of what a search leaves out.
  virtual double lowest_possible_cost() const { return 0; }
  virtual Index most_from_a_query() const { return kMostFromAQuery; }
  // More prices may follow those of the columns, such as the dummy column's.
  virtual void note_prices(const Vector<double>& /*price*/, Interrupt&) {}
  virtual Row search(Index /*row*/, const Vector<double>& /*price*/, Search&) const { return {}; }

  Row row(Index index, Vector<double>& buffer) const {
    Row out;
    read(index, 1, buffer, &out);
    return out;
  }

  // Calls visit(index, row) for the rows in [begin, end).
  template <class Visit>
  void for_each_row(Index begin, Index end, Vector<double>& buffer, Visit visit) const {
    Row strip[kStripRows];
    for (Index first = begin, step = strip_rows(); first < end; first += step) {
      const Index count = std::min(step, end - first);
      read(first, count, buffer, strip);
      for (Index k = 0; k < count; ++k) visit(first + k, strip[k]);
    }
  }

  const Index rows;
  const Index cols;
  const double sign;
};

// A source whose rows have an entry for every column.
class FullRows : public RowSource {
 public:
  using RowSource::RowSource;

  const FullRows* full() const final { return this; }

  // A few of a row's costs, with the sign applied.
  virtual void pick(Index row, const Index* wanted, Index count, double* out) const = 0;

  double cost(Index row, Index col) const {
    double value;
    pick(row, &col, 1, &value);
    return value;
  }
};

// The same costs with rows and columns exchanged. Only sparse ones are copied.
Costs transposed(const Costs& costs, Interrupt& interrupt);

// Pairs whose sign * cost is above `cutoff` are forbidden.
std::unique_ptr<RowSource> open_rows(const Costs& costs, bool is_transposed, double sign,
                                     double cutoff, Interrupt& interrupt);

}  // namespace warmlap
