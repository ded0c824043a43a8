#include "sources/expressions/evaluator.hpp"

#include <cmath>

namespace warmlap {
namespace {

// A run of this many pairs keeps the values of a dozen nodes in the nearest cache.
constexpr Index kRun = 256;
// Whole strips of vectors are computed about twice as fast as chosen pairs.
constexpr double kShareForAStrip = 0.5;

Operand single(double value, double* out) {
  std::fill_n(out, kPadding, value);
  return {out, out, true};
}

// Calls visit(k, col) for each pair of a run.
template <class Visit>
void for_each_col(const Index* cols, Index first, Index count, Visit visit) {
  if (cols) {
    for (Index k = 0; k < count; ++k) visit(k, cols[first + k]);
  } else {
    for (Index k = 0; k < count; ++k) visit(k, first + k);
  }
}

template <class Stored>
void copy_entries(const DenseCosts& table, Index row, const Index* cols, Index first, Index count,
                  double* out) {
  const Stored* const own = static_cast<const Stored*>(table.data) +
                            (table.rows ? table.rows[row] : row) * table.row_stride;
  const std::ptrdiff_t stride = table.col_stride;
  if (const Index* const places = table.cols) {
    for_each_col(cols, first, count,
                 [=](Index k, Index col) { out[k] = own[places[col] * stride]; });
  } else {
    for_each_col(cols, first, count, [=](Index k, Index col) { out[k] = own[col * stride]; });
  }
}

Operand fetch_stored_pairs(const Node& node, Index row, const Index* cols, Index first, Index count,
                           double* out) {
  const SparseCosts& pairs = *node.costs.sparse();
  const double elsewhere = node.kind == Node::Kind::kPairs ? 0 : kInfinity;
  const Index *begin = pairs.cols + pairs.row_starts[row], *const end = pairs.cols +
                                                                        pairs.row_starts[row + 1];
  if (!cols) begin = std::lower_bound(begin, end, first);
  if (begin == end || (!cols && *begin >= first + count)) return single(elsewhere, out);
  std::fill_n(out, count, elsewhere);
  if (!cols) {
    for (; begin < end && *begin < first + count; ++begin)
      out[*begin - first] = pairs.values[begin - pairs.cols];
    return {out, out, false};
  }
  for (Index k = 0; k < count; ++k) {
    // A bisection with no branch, which could not be predicted.
    const Index* at = begin;
    for (std::ptrdiff_t size = end - begin; size > 1; size -= size / 2)
      at += at[size / 2] <= cols[first + k] ? size / 2 : 0;
    if (*at == cols[first + k]) out[k] = pairs.values[at - pairs.cols];
  }
  return {out, out, false};
}

}  // namespace

// The two last places are for the sign and the cutoff.
Evaluator::Workspace::Workspace(const Evaluator& evaluator)
    : runs(2 * std::min(kRun, round_up(evaluator.cols, kLanes)) * (evaluator.terms_.size() + 2)),
      operands(evaluator.terms_.size()),
      given(operands.size()),
      lengths(evaluator.dear_.empty() ? 0 : operands.size()) {}

Evaluator::Evaluator(const Costs& costs, double sign, double cutoff, Interrupt& interrupt)
    : expression(*costs.expression()),
      rows(costs.rows),
      cols(costs.cols),
      sign(sign),
      cutoff(cutoff),
      terms_(expression.nodes.size()),
      has_routes_(has_routes(costs)),
      may_rule_out_(cutoff < kInfinity || expression.root().may_forbid),
      radii_(expression, sign, cutoff, Radii::kWithListedPairs) {
  for (Index k = 0; k < Index(terms_.size()); ++k) {
    const Node& node = expression.nodes[k];
    Term& term = terms_[k];
    if (node.is_dear()) dear_.push_back(k);
    term.is_bounded = node.is_term()
                          ? node.is_dear()
                          : terms_[node.left].is_bounded || terms_[node.right].is_bounded;
    if (node.costs.routes()) {
      term.routes = std::make_unique<RouteTerm>(node.costs, interrupt);
    } else if (node.costs.points()) {
      term.points.reset(
          static_cast<FullRows*>(open_rows(node.costs, false, 1, kInfinity, interrupt).release()));
    } else if (node.goes_by_col() && !node.is_number()) {
      term.by_col.resize(round_up(cols, kPadding));
      for (Index col = 0; col < cols; ++col) term.by_col[col] = node.array()->at(0, col);
    }
    if (node.is_term()) interrupt.poll(cols);
  }
}

RouteTerm& Evaluator::routes_of(Index term, Index row) const {
  terms_[term].routes->turn_to(row, radii_.radius(term, row));
  return *terms_[term].routes;
}

void Evaluator::read(Index first, Index count, double* out, std::size_t stride,
                     Workspace& work) const {
  if (dear_.empty()) {
    for (Index k = 0; k < count; ++k) run<false>(first + k, nullptr, cols, out + k * stride, work);
    return;
  }
  // The first row speaks for the strip.
  keep_those_in_doubt(first, nullptr, cols, out, work);
  if (has_routes_ || work.kept.size() < kShareForAStrip * cols) {
    for (Index k = 0; k < count; ++k) {
      if (k) keep_those_in_doubt(first + k, nullptr, cols, out + k * stride, work);
      compute_the_kept(first + k, out + k * stride, work);
    }
    return;
  }
  Vector<Row> strips(dear_.size() * count);
  for (std::size_t d = 0; d < dear_.size(); ++d) {
    // Each source reads into a larger buffer than its rows take, which pads the last of them.
    terms_[dear_[d]].points->read(first, count, work.lengths[dear_[d]], &strips[d * count]);
  }
  for (Index k = 0; k < count; ++k) {
    for (std::size_t d = 0; d < dear_.size(); ++d) {
      const auto* values = static_cast<const double*>(strips[d * count + k].costs);
      work.given[dear_[d]] = {values, values, false};
    }
    run<false>(first + k, nullptr, cols, out + k * stride, work);
  }
  for (const Index term : dear_) work.given[term] = {};
}

void Evaluator::pick(Index row, const Index* wanted, Index count, double* out,
                     Workspace& work) const {
  if (count == 0) return;
  if (dear_.empty()) return run<false>(row, wanted, count, out, work);
  keep_those_in_doubt(row, wanted, count, out, work);
  compute_the_kept(row, out, work);
}

void Evaluator::pick_given(Index term, const double* values, Index row, const Index* wanted,
                           Index count, double* out, Workspace& work) const {
  if (dear_.size() > std::size_t(expression.nodes[term].is_dear()))
    return pick(row, wanted, count, out, work);
  work.given[term] = {values, values, false};
  run<false>(row, wanted, count, out, work);
  work.given[term] = {};
}

// Leaves infinity in `out` for the others.
void Evaluator::keep_those_in_doubt(Index row, const Index* wanted, Index count, double* out,
                                    Workspace& work) const {
  if (may_rule_out_) run<true>(row, wanted, count, out, work);
  work.kept.resize(count), work.places.resize(count);
  Index size = 0;
  for_each_col(wanted, 0, count, [&](Index k, Index col) {
    work.kept[size] = col, work.places[size] = k;
    size += !may_rule_out_ || out[k] != kInfinity;
  });
  work.kept.resize(size);
}

void Evaluator::compute_the_kept(Index row, double* out, Workspace& work) const {
  const Index count = Index(work.kept.size());
  if (count == 0) return;
  for (const Index term : dear_) {
    Vector<double>& lengths = work.lengths[term];
    lengths.resize(std::max<std::size_t>(lengths.size(), round_up(count, kPadding)));
    if (terms_[term].points) {
      terms_[term].points->pick(row, work.kept.data(), count, lengths.data());
    } else {
      RouteTerm& routes = routes_of(term, row);
      for (Index k = 0; k < count; ++k) lengths[k] = routes.length_to(work.kept[k]);
    }
    work.given[term] = {lengths.data(), lengths.data(), false};
  }
  for (const Index term : dear_) {
    const RouteCosts* const routes = expression.nodes[term].costs.routes();
    if (routes && routes->is_backward && routes->roads->may_round())
      drive_close_calls(term, row, work);
  }
  work.costs.resize(count);
  run<false>(row, work.kept.data(), count, work.costs.data(), work);
  for (Index k = 0; k < count; ++k) out[work.places[k]] = work.costs[k];
  for (const Index term : dear_) work.given[term] = {};
}

// Where the rounding of a length could make more than a rounding of difference, it is added up
// again from the start: along the path that is known, and if that leaves doubt, by a new search.
void Evaluator::drive_close_calls(Index term, Index row, Workspace& work) const {
  RouteTerm& routes = *terms_[term].routes;
  const Index count = Index(work.kept.size());
  double* const lengths = work.lengths[term].data();
  Vector<double> moved(round_up(count, kPadding)), costs[2] = {moved, moved};
  work.given[term] = {moved.data(), moved.data(), false};
  for (const int side : {0, 1}) {
    for (Index k = 0; k < count; ++k)
      moved[k] = lengths[k] + (2 * side - 1) * routes.doubt(lengths[k]);
    run<false>(row, work.kept.data(), count, costs[side].data(), work);
  }
  work.given[term] = {lengths, lengths, false};
  const auto is_close = [&](Index k) {
    const double shorter = costs[0][k], longer = costs[1][k];
    if (shorter == longer || (std::isnan(shorter) && std::isnan(longer))) return false;
    return !(std::abs(longer - shorter) <
             kDoubtOfARoute * std::min(std::abs(shorter), std::abs(longer)));
  };
  Vector<Index> close;
  for (Index k = 0; k < count; ++k) {
    if (is_close(k)) close.push_back(k), lengths[k] = routes.retraced_length_to(work.kept[k]);
  }
  if (close.empty()) return;
  run<false>(row, work.kept.data(), count, costs[1].data(), work);
  for (const Index k : close) {
    if (is_close(k)) lengths[k] = routes.driven_length_to(work.kept[k]);
  }
}

template <bool as_bounds>
void Evaluator::run(Index row, const Index* wanted, Index count, double* out,
                    Workspace& work) const {
  const Index size = Index(terms_.size()), run = Index(work.runs.size()) / (2 * (size + 2));
  const auto apply = [&](Operator op, Operand a, Operand b, bool is_bounded, Index pairs,
                         double* low) {
    const bool is_single = a.is_single && b.is_single;
    if (!is_bounded) {
      kernels_.operate_on_values(op, a, b, is_single ? 1 : pairs, low);
      return Operand{low, low, is_single};
    }
    kernels_.operate_on_bounds(op, a, b, is_single ? 1 : pairs, low, low + run);
    return Operand{low, low + run, is_single};
  };
  for (Index first = 0; first < count; first += run) {
    const Index pairs = std::min(run, count - first);
    double* own = work.runs.data();
    for (Index k = 0; k < size; ++k, own += 2 * run) {
      const Node& node = expression.nodes[k];
      Operand& value = work.operands[k];
      if (!node.is_term()) {
        value = apply(node.op, work.operands[node.left], work.operands[node.right],
                      as_bounds && terms_[k].is_bounded, pairs, own);
      } else if (const Operand& given = work.given[k]; given.low || given.high) {
        // A bound may be known from one side alone.
        if (!given.low) std::fill_n(own, run, node.range.low);
        if (!given.high) std::fill_n(own, run, node.range.high);
        value = {given.low ? given.low + first : own, given.high ? given.high + first : own, false};
      } else if (terms_[k].is_bounded) {
        value = {single(node.range.low, own).low, single(node.range.high, own + run).low, true};
      } else {
        value = fetch(k, row, wanted, first, pairs, own);
      }
    }
    Operand whole = work.operands.back();
    double number[kPadding];
    if (sign < 0)
      whole = apply(Operator::kMultiply, whole, single(-1, number), as_bounds, pairs, own);
    if (cutoff < kInfinity)
      whole = apply(Operator::kWithin, whole, single(cutoff, number), false, pairs, own + 2 * run);
    whole.is_single ? std::fill_n(out + first, pairs, *whole.low)
                    : std::copy_n(whole.low, pairs, out + first);
  }
}

Operand Evaluator::fetch(Index term, Index row, const Index* wanted, Index first, Index count,
                         double* out) const {
  const Node& node = expression.nodes[term];
  const DenseCosts* const table = node.costs.dense();
  if (node.goes_by_row()) return single(table->at(row, 0), out);
  if (node.costs.sparse()) return fetch_stored_pairs(node, row, wanted, first, count, out);
  if (node.goes_by_col()) {
    const double* const values = terms_[term].by_col.data();
    if (!wanted) return {values + first, values + first, false};
    for (Index k = 0; k < count; ++k) out[k] = values[wanted[first + k]];
  } else if (node.kind == Node::Kind::kEqualClasses) {
    const Index own = table->rows[row], *const others = table->cols;
    constexpr double kCost[] = {kInfinity, 0};
    for_each_col(wanted, first, count,
                 [&](Index k, Index col) { out[k] = kCost[others[col] == own]; });
  } else if (table) {
    (table->is_float32 ? copy_entries<float> : copy_entries<double>)(*table, row, wanted, first,
                                                                     count, out);
  } else if (wanted) {
    terms_[term].points->pick(row, wanted + first, count, out);
  } else {
    static_cast<const MetricRows&>(*terms_[term].points).read_part(row, first, count, out);
  }
  return {out, out, false};
}

template void Evaluator::run<true>(Index, const Index*, Index, double*, Workspace&) const;

}  // namespace warmlap
