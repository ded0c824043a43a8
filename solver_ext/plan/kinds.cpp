#include "plan/kinds.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/stopwatch.hpp"
#include "exact/capacities/shortage.hpp"
#include "exact/roads/on_roads.hpp"
#include "plan/job.hpp"
#include "plan/with_capacities.hpp"
#include "prices/road_tree.hpp"
#include "prices/scales.hpp"
#include "sources/cutoff.hpp"
#include "sources/roads.hpp"

namespace warmlap {
namespace {

// A matrix's pairs are gathered if they are at most this share of it. Any small problem's are.
constexpr double kGatheredShare = 1.0 / 12;
constexpr double kSmallProblem = 128 * 128;
// Those of computed costs are, if they are at most this many for each of the longer side. That
// bounds the memory.
constexpr double kGatheredPerLine = 128;
// Where the flow on the roads will not do, searching again and again costs more than this many.
constexpr double kGatheredFromRoads = 1 << 24;
// But a cold auction is quicker than either, if a typical row need look no further than this many.
constexpr double kNearOnRoads = 128;
// An estimate may prove this many times too low before the gathering is given up.
constexpr double kEstimateError = 2;

// Under a limit, a problem is turned when one side is this many times the other, and this long.
constexpr Index kLopsided = 2;
constexpr Index kLongPlainSide = 176;

// Rows bid best with small capacities. They are the side to fill, unless its mean capacity is at
// least this many times the other's.
constexpr double kHeavier = 8;

bool runs_down_the_columns(const Costs& costs) {
  const auto* dense = std::get_if<DenseCosts>(&costs.form);
  return dense && std::abs(dense->row_stride) < std::abs(dense->col_stride);
}

double most_gathered(const Request& request) {
  const Costs& costs = request.costs;
  if (std::holds_alternative<SparseCosts>(costs.form)) return kInfinity;
  const double share = kGatheredShare * costs.rows * costs.cols;
  const double per_line = kGatheredPerLine * std::max(costs.rows, costs.cols);
  if (request.routes())
    return std::max(per_line,
                    request.has_a_far_flow && request.options.may_copy ? kGatheredFromRoads : 0);
  return std::max(kSmallProblem, std::holds_alternative<DenseCosts>(costs.form)
                                     ? share
                                     : std::min(share, per_line));
}

// Without an exit, the rows must be the smaller side. With one they need only not be far more than
// the columns, or they would all fight over a few. Otherwise follow the order in memory.
bool turns_one_to_one(const Costs& costs, const Options& options) {
  if (options.first_scan && costs.rows == costs.cols) return options.first_scan->is_transposed;
  if (options.first_scan) return costs.rows > costs.cols;
  const bool has_an_order = !std::holds_alternative<MetricCosts>(costs.form);
  if (costs.rows != costs.cols && (options.cost_limit == kInfinity || !has_an_order)) {
    return costs.rows > costs.cols;
  }
  const auto [fewer, more] = std::minmax(costs.rows, costs.cols);
  if (more / kLopsided > fewer && more > kLongPlainSide) return costs.rows > costs.cols;
  return runs_down_the_columns(costs);
}

struct Totals {
  explicit Totals(const Request& request) : rows(request.costs.rows), cols(request.costs.cols) {
    const Capacities& given = request.options.capacities;
    if (!request.has_capacities()) return;
    rows = std::accumulate(given.rows.begin(), given.rows.end(), Count{0});
    cols = std::accumulate(given.cols.begin(), given.cols.end(), Count{0});
  }
  bool fills_columns() const { return cols < rows; }

  Count rows;
  Count cols;
};

bool must_fill(const Request& request) {
  return !request.options.partial && request.options.cost_limit == kInfinity;
}

bool turns_with_capacities(const Request& request) {
  const Totals totals(request);
  const double row_mean = double(totals.rows) / request.costs.rows,
               col_mean = double(totals.cols) / request.costs.cols;
  if (std::max(row_mean, col_mean) >= kHeavier * std::min(row_mean, col_mean) ||
      totals.rows == totals.cols) {
    return row_mean == col_mean ? runs_down_the_columns(request.costs) : row_mean > col_mean;
  }
  return totals.fills_columns();
}

[[noreturn]] void report(Shortage shortage, bool transposed) {
  if (transposed) shortage.transpose();
  throw shortage;
}

// Before any work, which could otherwise make every pair that there is.
void refuse_a_plain_shortage(const Request& request) {
  if (!must_fill(request) || !request.has_capacities()) return;
  const bool turned = Totals(request).fills_columns();
  const Capacities& given = request.options.capacities;
  const std::vector<Count>& filled = turned ? given.cols : given.rows;
  const auto greedy = std::max_element(filled.begin(), filled.end());
  if (*greedy <= (turned ? request.costs.rows : request.costs.cols)) return;
  const Opened opened(request, turned);
  report(shortage_of_one(opened.task, opened.capacities(), Index(greedy - filled.begin())), turned);
}

// A pair at the limit gains nothing, and the contract says that it is not made.
void deliver(Allocation allocation, Request& request) {
  std::vector<Pair>& pairs = allocation.pairs;
  if (const Totals totals(request);
      must_fill(request) && Count(pairs.size()) < std::min(totals.rows, totals.cols)) {
    const Opened opened(request, totals.fills_columns());
    if (opened.transposed) transpose(pairs);
    report(shortage_of(opened.task, opened.capacities(), pairs), opened.transposed);
  }
  const auto is_at_limit = [&](const Pair& pair) {
    return pair.cost >= request.options.cost_limit;
  };
  pairs.erase(std::remove_if(pairs.begin(), pairs.end(), is_at_limit), pairs.end());

  Solution& solution = request.solution;
  solution.col_of_row.assign(request.costs.rows, kFree);
  solution.row_of_col.assign(request.costs.cols, kFree);
  for (const Pair& pair : pairs)
    solution.col_of_row[pair.row] = pair.col, solution.row_of_col[pair.col] = pair.row;
  solution.pairs = std::move(pairs);
  solution.u = std::move(allocation.u), solution.v = std::move(allocation.v);
}

// With the other side's highest dual at zero, a dual of the side to fill is how far it must look.
bool stays_near(const Request& request, const Task& task, const Allocation& flow) {
  const bool is_turned = Totals(request).fills_columns();
  std::vector<double> own = is_turned ? flow.v : flow.u;
  const std::vector<double>& other = is_turned ? flow.u : flow.v;
  const double reach = median(own) + *std::max_element(other.begin(), other.end());
  const std::unique_ptr<RowSource> source = open_rows(request.costs, is_turned, 1, reach);
  return estimate_pairs_within(task.on(*source), reach) <= kNearOnRoads * source->rows;
}

void drop_pairs_at_limit(double limit, Answer& answer) {
  for (std::size_t row = 0; row < answer.col_of_row.size(); ++row) {
    Index& col = answer.col_of_row[row];
    if (col >= 0 && answer.pair_cost[row] >= limit) {
      answer.row_of_col[col] = kFree;
      col = kExited;
    }
  }
}

}  // namespace

bool reads_turned(const Request& request) {
  return request.routes() ? request.costs.rows > request.costs.cols
                          : runs_down_the_columns(request.costs);
}

// Routes that are no flow are gathered even with no cutoff.
bool has_few_pairs_within_the_cutoff(Request& request) {
  const bool is_no_flow = request.routes() && !request.options.capacities.has_a_side_of_singles();
  if (!request.has_cutoff() && !is_no_flow) return false;
  const double most = most_gathered(request);
  if (double(request.costs.rows) * request.costs.cols <= most) return true;
  const Opened opened(request, reads_turned(request), Opened::kOnlyIfComputed);
  return estimate_pairs_within(
             opened.task, std::min(request.options.cutoff, request.options.cost_limit)) <= most;
}

Outcome gather_pairs(Request& request) {
  Stopwatch watch(request.solution.stats.scan_seconds);
  Costs& costs = request.costs;
  Options& options = request.options;
  options.cutoff = std::min(options.cutoff, options.cost_limit);
  const Opened opened(request, reads_turned(request), Opened::kOnlyIfComputed);
  request.gathered =
      gather_pairs_within(opened.task, options.cutoff, kEstimateError * most_gathered(request));
  if (!request.gathered) return Outcome::kGoOn;
  if (opened.transposed)
    request.gathered = transposed_copy(request.gathered->view(), costs.cols, costs.rows);
  costs.form = request.gathered->view();
  options.cutoff = kInfinity;
  return Outcome::kGoOn;
}

bool is_on_roads(Request& request) { return request.routes(); }

Outcome solve_on_roads(Request& request) {
  refuse_a_plain_shortage(request);
  const Opened opened(request, false);
  const Task& task = opened.task;
  const RouteCosts& routes = *request.routes();
  const Capacities capacities = opened.capacities();
  Seed& seed = request.options.seed;
  RoadTree tree;
  {
    Stopwatch watch(task.stats.seed_seconds);
    tree = seed.v.empty()
               ? RoadTree{{}, routes.roads->shortest_first}
               : tree_at_prices(task, *routes.roads,
                                seed.nodes.empty() ? routes.col_nodes : seed.nodes.data(), seed.v);
  }
  Allocation allocation = flow_on_roads(task, routes, capacities, tree.anchors, tree.streets);
  const auto is_beyond = [&](const Pair& pair) { return pair.cost > request.options.cutoff; };
  if (!capacities.has_a_side_of_singles() ||
      std::any_of(allocation.pairs.begin(), allocation.pairs.end(), is_beyond)) {
    seed = {};
    if (stays_near(request, task, allocation)) return Outcome::kGoOn;
    seed = {std::move(allocation.u), std::move(allocation.v)};
    seed.pairs = std::move(allocation.pairs);
    request.has_a_far_flow = true;
    return Outcome::kGoOn;
  }
  deliver(std::move(allocation), request);
  return Outcome::kSolved;
}

bool has_few_pairs_after_roads(Request& request) {
  return request.has_a_far_flow && has_few_pairs_within_the_cutoff(request);
}

bool has_a_wide_cutoff(Request& request) {
  return request.has_cutoff() && !request.has_capacities() &&
         std::holds_alternative<MetricCosts>(request.costs.form);
}

Outcome solve_without_the_cutoff(Request& request) {
  const double cutoff = std::exchange(request.options.cutoff, kInfinity);
  solve_one_to_one(request);
  request.options.cutoff = cutoff;
  Answer& answer = request.solution;
  std::vector<Pair> pairs;
  for (Index row = 0; row < request.costs.rows; ++row) {
    if (answer.col_of_row[row] >= 0)
      pairs.push_back({row, answer.col_of_row[row], answer.pair_cost[row]});
  }
  const auto is_beyond = [&](const Pair& pair) { return pair.cost > cutoff; };
  if (std::none_of(pairs.begin(), pairs.end(), is_beyond)) return Outcome::kSolved;
  request.options.seed = {std::move(answer.u), std::move(answer.v)};
  answer = {};
  return Outcome::kGoOn;
}

// To make the most pairs, that plan lists them all, which computed costs have no memory for.
bool is_one_to_one(Request& request) {
  if (request.has_capacities() || request.routes()) return false;
  return !(request.has_cutoff() && std::holds_alternative<MetricCosts>(request.costs.form));
}

Outcome solve_one_to_one(Request& request) {
  const Opened opened(request, turns_one_to_one(request.costs, request.options));
  const Seed seed = opened.seed();
  Job job(opened.task, seed, request.options.method);
  job.partial = request.options.partial;
  job.first_scan = request.options.first_scan.get();
  Answer& answer = request.solution;
  try {
    answer = solve(job);
  } catch (Infeasible& blocked) {
    const Count room = blocked.cols.size();
    report({std::move(blocked.rows), std::move(blocked.cols), true, room}, opened.transposed);
  }
  if (opened.task.has_exit()) drop_pairs_at_limit(opened.task.limit, answer);
  if (opened.transposed) answer.transpose();
  return Outcome::kSolved;
}

Outcome solve_with_capacities(Request& request) {
  refuse_a_plain_shortage(request);
  const Opened opened(request, turns_with_capacities(request));
  Allocation allocation =
      allocate(opened.task, opened.capacities(), opened.seed(), request.options.method);
  if (opened.transposed) transpose(allocation.pairs), allocation.u.swap(allocation.v);
  deliver(std::move(allocation), request);
  return Outcome::kSolved;
}

}  // namespace warmlap
