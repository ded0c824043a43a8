#include "sources/expressions/look_up.hpp"

#include "sources/expressions/expression_rows.hpp"
#include "sources/maps/router.hpp"
#include "sources/maps/selection.hpp"
#include "sources/maps/subgraph.hpp"

namespace warmlap {
namespace {

// Routes are searched from the shorter side, if their sums do not depend on that.
bool is_quicker_by_columns(const Costs& costs) {
  return has_routes(costs) && !has_routes_that_round(costs) && costs.rows > costs.cols;
}

std::unique_ptr<RowSource> open_whole(const Costs& costs, bool by_columns, Interrupt& interrupt) {
  return open_rows(as_a_measured_expression(costs, interrupt), by_columns, 1, kInfinity, interrupt);
}

// A query for one pair takes as long as a sweep does for this many.
constexpr double kSweptPairsPerQuery = 200;
constexpr double kLargestSweptTerm = 1 << 27;

Costs whole_term(const Costs& term, Interrupt& interrupt) {
  return term.map()->map->shortcuts ? Selection(term, kInfinity, interrupt).stored(false)
                                    : neighbourhood_of(term, kInfinity, true, interrupt);
}

// With only the given pairs.
Costs queried_term(const Costs& term, const Buckets& by_row, const Index* cols,
                   Interrupt& interrupt) {
  const MapCosts& routes = *term.map();
  Router router(*routes.map, interrupt);
  SparseCopy copy;
  Vector<Index> wanted;
  for (Index row = 0; row < term.rows; ++row, copy.end_row()) {
    wanted.clear();
    for (const Index k : by_row[row]) wanted.push_back(cols[k]);
    std::sort(wanted.begin(), wanted.end());
    wanted.erase(std::unique(wanted.begin(), wanted.end()), wanted.end());
    for (const Index col : wanted) copy.add(col, router.length(routes.rows[row], routes.cols[col]));
  }
  return std::move(copy).finish(term.cols);
}

}  // namespace

void write_the_matrix(const Costs& given, double* out, Interrupt& interrupt) {
  if (given.entries() == 0) return;
  const Costs costs =
      off_the_map(given, [&](const Costs& term, Index) { return whole_term(term, interrupt); });
  const bool by_columns = is_quicker_by_columns(costs);
  const std::unique_ptr<RowSource> source = open_whole(costs, by_columns, interrupt);
  const std::size_t width = costs.cols;
  Vector<double> buffer;
  source->for_each_row(0, source->rows, buffer, [&](Index index, const Row& row) {
    if (!by_columns) kernels().copy_row(row, out + index * width);
    for (Index k = 0; by_columns && k < row.size; ++k) out[k * width + index] = cost_at(row, k);
    interrupt.poll(source->cols + source->hidden_work());
  });
}

void look_up(const Costs& given, const Index* rows, const Index* cols, Index count, double* out,
             Interrupt& interrupt) {
  if (count == 0) return;
  const Costs costs = off_the_map(given, [&](const Costs& term, Index) {
    if (!term.map()->map->shortcuts ||
        (kSweptPairsPerQuery * count > term.entries() && term.entries() < kLargestSweptTerm))
      return whole_term(term, interrupt);
    return queried_term(term, {term.rows, count, [&](Index k) { return rows[k]; }}, cols,
                        interrupt);
  });
  const bool by_columns = is_quicker_by_columns(costs);
  if (by_columns) std::swap(rows, cols);
  const std::unique_ptr<RowSource> source = open_whole(costs, by_columns, interrupt);
  const Buckets by_row(source->rows, count, [&](Index k) { return rows[k]; });
  Vector<Index> wanted;
  Vector<double> found;
  for (Index row = 0; row < source->rows; ++row) {
    wanted.clear();
    for (const Index k : by_row[row]) wanted.push_back(cols[k]);
    found.resize(wanted.size());
    if (!wanted.empty())
      source->full()->pick(row, wanted.data(), Index(wanted.size()), found.data());
    const double* next = found.data();
    for (const Index k : by_row[row]) out[k] = *next++;
    interrupt.poll(1 + wanted.size() * (kPadding + source->hidden_work() / source->cols));
  }
}

}  // namespace warmlap
