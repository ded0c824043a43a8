// The engine sees costs only as rows. Each form of costs is a source of them.
#pragma once

#include <cmath>
#include <memory>
#include <optional>
#include <vector>

#include "core/costs.hpp"
#include "core/interrupt.hpp"
#include "kernels/kernels.hpp"
#include "sources/surveyor.hpp"

namespace warmlap {

// Sources that must build their rows build this many at once for a sweep.
inline constexpr Index kStripRows = 16;
// Threads take rows in runs of this many: long enough to stream, short enough to share evenly.
inline constexpr Index kRowsPerRun = 2 * kStripRows;
// An excerpt can always be asked for this many of the best columns.
inline constexpr Index kMostFromAnExcerpt = kLanes;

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

// Room for the promising part of a row.
struct Excerpt {
  Wish wish;  // For no more beyond its reach than most_from_an_excerpt().
  std::vector<double> costs;
  std::vector<Index> cols;
  double floor;                   // No column left out has a reduced cost below it.
  bool is_cut_short = false;      // By the district's border.
  std::int64_t entries_read = 0;  // To find them.

  // For the source's own use.
  std::vector<std::int32_t> products;
  std::vector<double> bounds;
  std::optional<Surveyor> surveyor;
};

class FullRows;

class RowSource {
 public:
  RowSource(Index rows, Index cols, double sign) : rows(rows), cols(cols), sign(sign) {}
  virtual ~RowSource() = default;

  // Points out[0..count) at the rows from `first` on, with count <= strip_rows(). They are valid
  // until `buffer` is used again. Safe to call from many threads.
  virtual void read(Index first, Index count, std::vector<double>& buffer, Row* out) const = 0;
  virtual Index strip_rows() const { return kStripRows; }
  virtual Index row_size(Index /*row*/) const { return cols; }
  // Null if the costs are sparse.
  virtual const FullRows* full() const { return nullptr; }
  // What the rows are read from, with no sign applied, if that is a matrix or points.
  virtual std::optional<DenseCosts> matrix() const { return {}; }
  virtual std::optional<MetricCosts> points() const { return {}; }
  // Says that rows will now be read often and singly.
  virtual void expect_rereads() {}

  // Lets a row leave out columns that earlier reads from now on gave, and be wrong in its costs.
  virtual void skip_columns_read() {}
  // What reading has cost beyond the entries that it gave, since this was last asked, in entries.
  virtual std::int64_t hidden_work() const { return 0; }

  // Some sources can tell where a row's low reduced costs are, and give those columns alone. They
  // must be told the prices before the first excerpt, after any rise, and now and then.
  virtual bool has_excerpts() const { return false; }
  // Then an excerpt is as cheap as a few bids, and neighbouring rows want neighbouring columns.
  virtual bool has_a_tree() const { return false; }
  // Some sources keep a rough part of each row from a scan, and take long to get at the rest.
  virtual bool has_shortlists() const { return false; }
  virtual std::unique_ptr<RowSource> open_shortlists() const { return nullptr; }
  // What an excerpt leaves out is a distance, or minus one.
  virtual double lowest_possible_cost() const { return 0; }
  virtual Index most_from_an_excerpt() const { return kMostFromAnExcerpt; }
  // More prices may follow those of the columns, such as the exit's.
  virtual void note_prices(const std::vector<double>& /*price*/, Interrupt&) {}
  virtual Row excerpt(Index /*row*/, const std::vector<double>& /*price*/, Excerpt&) const {
    return {};
  }

  Row row(Index index, std::vector<double>& buffer) const {
    Row out;
    read(index, 1, buffer, &out);
    return out;
  }

  // Calls visit(index, row) for the rows in [begin, end).
  template <class Visit>
  void for_each_row(Index begin, Index end, std::vector<double>& buffer, Visit visit) const {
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

// With `transposed`, the source's rows are the columns of `costs`. Costs that are computed are
// forbidden above `cutoff`. Those that are stored are left as they are. With `may_copy`, those of
// vectors may take a great deal of memory.
std::unique_ptr<RowSource> open_rows(const Costs& costs, bool transposed, double sign,
                                     double cutoff = kInfinity, bool may_copy = false);

}  // namespace warmlap
