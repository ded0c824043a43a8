#include "presolve/gather.hpp"

#include "core/parallel.hpp"
#include "core/slab.hpp"
#include "core/stopwatch.hpp"
#include "exact/bottleneck.hpp"
#include "sources/expressions/expression_rows.hpp"
#include "sources/sieve.hpp"
#include "sources/sparse.hpp"

namespace warmlap {
namespace {

constexpr Index kEstimatedRows = 16;

double bound_of(const Problem& problem) { return std::min(problem.cutoff, problem.cost_limit); }

// These routes were added up from their ends. That shows about where the bottleneck is, and only
// the costs near it must be the true ones, which are added up from the start.
void measure_the_threshold_forwards(const Problem& problem, const Problem& stored,
                                    const Context& context) {
  const std::optional<Threshold> found = find_the_threshold(stored, context);
  // Nothing rounds to zero.
  if (!found || found->bottleneck.cost == 0) return;
  const double about = found->bottleneck.cost, doubt = 4 * kDoubtOfARoute * std::abs(about);
  const ExpressionRows forward(as_a_measured_expression(problem.costs, context.interrupt),
                               problem.sign, problem.cutoff, context.interrupt);
  auto* const costs = static_cast<double*>(const_cast<void*>(stored.costs.dense()->data));
  for (Index row = 0; row < stored.rows(); ++row) {
    for (Index col = 0; col < stored.cols(); ++col) {
      double& cost = costs[std::size_t(col) * stored.rows() + row];
      if (std::abs(cost - about) <= doubt) cost = forward.cost(row, col);
    }
    context.interrupt.poll(stored.cols());
  }
}

}  // namespace

double estimate_pairs_within(const Problem& problem, const Context& context, bool transposed,
                             double enough) {
  Sieve sieve(problem, context, transposed, bound_of(problem));
  const Index rows = sieve.source().rows, sampled = std::min(rows / 8 + 1, kEstimatedRows);
  double pairs = 0;
  for (Index k = 0; k < sampled; ++k) {
    const Index index = Index((2 * Count{k} + 1) * rows / (2 * sampled));
    sieve.for_each_row(index, index + 1, [&](Index, const Row& row) {
      pairs += Sieve::count_marked(row, sieve.mark(row));
    });
    if (pairs * rows / sampled > enough) return pairs * rows / (k + 1);
  }
  return pairs * rows / sampled;
}

std::optional<Problem> gather_pairs(const Problem& problem, const Context& context, double most) {
  Stopwatch watch(context.stats.scan_seconds);
  const bool is_transposed = reads_transposed(problem.costs);
  Sieve sieve(problem, context, is_transposed, bound_of(problem));
  const Index rows = sieve.source().rows;
  SparseCopy copy;
  for (Index first = 0; first < rows; first += kStripRows) {
    sieve.for_each_row(first, std::min(first + kStripRows, rows), [&](Index, const Row& row) {
      Sieve::for_each_marked(row, sieve.mark(row),
                             [&](Index col, double cost) { copy.add(col, cost); });
      copy.end_row();
    });
    if (copy.cols.size() > most) return {};
  }
  const Costs costs = std::move(copy).finish(sieve.source().cols);
  return on_a_copy(problem, is_transposed ? transposed(costs, context.interrupt) : costs);
}

// It stops at the first rows that show otherwise, as the rest may not have been read yet.
bool has_few_pairs(Graph& graph, double share) {
  const RowSource& source = graph.task.source;
  const double per_row = share * source.cols;
  double room = kStripRows * per_row, pairs = 0;
  for (Index row = 0; row < source.rows && pairs <= (room += per_row); ++row) {
    for (auto [at, end] = graph.span(row); at < end; ++at)
      pairs += __builtin_popcountll(graph.word(at).bits);
  }
  return pairs <= room && MemoryBudget::has_room_to_copy(2 * pairs * sizeof(Pair));
}

Problem gather_graph(const Problem& problem, Graph& graph) {
  const FullRows& source = *graph.task.source.full();
  SparseCopy copy;
  for (Index row = 0; row < source.rows; ++row, copy.end_row()) {
    const std::size_t first = copy.cols.size();
    for (auto [at, end] = graph.span(row); at < end; ++at) {
      for (std::uint64_t bits = graph.word(at).bits; bits; bits &= bits - 1)
        copy.add(64 * graph.word(at).at + __builtin_ctzll(bits), 0);
    }
    const Index count = Index(copy.cols.size() - first);
    source.pick(row, copy.cols.data() + first, count, copy.values.data() + first);
    graph.task.interrupt.poll(kPadding * count);
  }
  return on_a_copy(problem, std::move(copy).finish(source.cols));
}

Costs copy_to_a_matrix(const Task& task, const std::function<void(double*, double*)>& change) {
  const RowSource& source = task.source;
  const std::ptrdiff_t width = source.cols;
  const auto own = std::make_shared<Slab<double>>(source.rows * width);
  const int threads = source.may_be_shared() ? task.threads : 1;
  Vector<Vector<double>> buffers(threads);
  parallel_for(round_up(source.rows, kStripRows) / kStripRows, threads, task.interrupt,
               [&](int strip, int thread, Interrupt& interrupt) {
                 const Index first = strip * kStripRows;
                 source.for_each_row(first, std::min(first + kStripRows, source.rows),
                                     buffers[thread], [&](Index index, const Row& row) {
                                       double* const out = own->data() + index * width;
                                       write_in_full(row, source.cols, out);
                                       if (change) change(out, out + width);
                                       interrupt.poll(width + source.hidden_work());
                                     });
               });
  task.stats.entries_read += source.rows * width;
  return {source.rows, source.cols, DenseCosts{own->data(), false, width, 1}, own};
}

Problem gather_matrix(const Problem& problem, const Context& context) {
  Stopwatch watch(context.stats.scan_seconds);
  // The rows are then the smaller side, which is how they will be read. But a term that is a matrix
  // is far quicker to read in its own order.
  const Expression* const expression = problem.costs.expression();
  const bool is_transposed =
      expression && !has_routes(problem.costs) && expression->has(std::mem_fn(&Node::is_matrix))
          ? expression->access.is_by_columns
          : problem.rows() > problem.cols();
  const Costs costs = copy_to_a_matrix(Opened(problem, context, is_transposed).task);
  const Problem stored =
      on_a_copy(problem, is_transposed ? transposed(costs, context.interrupt) : costs);
  if (is_transposed && problem.bottleneck && has_routes_that_round(problem.costs))
    measure_the_threshold_forwards(problem, stored, context);
  return stored;
}

}  // namespace warmlap
