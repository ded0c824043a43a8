#include "presolve/merge.hpp"

#include <cstring>
#include <random>
#include <string_view>
#include <unordered_map>

#include "core/buckets.hpp"
#include "presolve/lines.hpp"

namespace warmlap {
namespace {

// Duplicates are counted in a sample of this many times the root of the lines.
constexpr double kSampled = 2;
// A line of a matrix is first known by this many of its costs.
constexpr Index kKeyCosts = 24;

// Some bytes for each line of a side. Lines that are the same have the same.
struct Keys {
  std::string_view operator[](Index line) const { return {first + line * size, size}; }

  // How many others a line shares its key with, on average.
  double duplicates() const {
    const Index sampled = std::min(count, Index(kSampled * std::sqrt(count)));
    std::minstd_rand random;
    Vector<std::pair<std::size_t, Index>> marks(sampled);
    for (auto& [mark, k] : marks)
      mark = std::hash<std::string_view>()((*this)[k = random() % count]);
    std::sort(marks.begin(), marks.end());
    marks.erase(std::unique(marks.begin(), marks.end()), marks.end());
    double clashes = 0;
    for (std::size_t k = 1, run = 0; k < marks.size(); ++k)
      clashes += run = marks[k].first == marks[k - 1].first ? run + 1 : 0;
    return 2 * clashes * count / (double(sampled) * sampled);
  }

  const char* first;
  std::size_t size;
  Index count;
};

// The side that has more duplicates, of those that may be merged.
struct Choice {
  Choice(const Problem& problem, const Keys& rows, const Keys& cols) {
    const double in_rows = Capacities::are_singles(problem.capacities.cols) ? rows.duplicates() : 0;
    const double in_cols = Capacities::are_singles(problem.capacities.rows) ? cols.duplicates() : 0;
    are_rows = in_rows > in_cols, keys = are_rows ? rows : cols;
    duplicates = std::max(in_rows, in_cols), on_the_other_side = std::min(in_rows, in_cols);
  }

  bool are_rows;
  Keys keys;
  double duplicates, on_the_other_side;
};

Choice choose_by_points(const Problem& problem) {
  const MetricCosts& points = *problem.costs.points();
  const auto keys = [&](const Coordinates& side, Index count) {
    const std::size_t size = side.is_float32 ? sizeof(float) : sizeof(double);
    return Keys{static_cast<const char*>(side.data), points.dimensions * size, count};
  };
  return {problem, keys(points.row_points, problem.rows()),
          keys(points.col_points, problem.cols())};
}

Duplicates by_keys(const Choice& choice, Interrupt& interrupt) {
  Duplicates found{choice.are_rows, {}, {}};
  const Keys& keys = choice.keys;
  std::unordered_map<std::string_view, Index, std::hash<std::string_view>, std::equal_to<>,
                     Counted<std::pair<const std::string_view, Index>>>
      kinds;
  for (Index line = 0; line < keys.count; ++line) {
    const auto [kind, is_new] = kinds.try_emplace(keys[line], Index(kinds.size()));
    if (is_new) found.first_of_kind.push_back(line);
    found.kind_of.push_back(kind->second);
    interrupt.poll(2 * kLanes);
  }
  return found;
}

// A line that only looked like the first of its kind becomes a kind of its own.
void confirm(const Task& task, Duplicates& found) {
  const RowSource& source = task.source;
  Vector<char> differs(found.kind_of.size());
  Vector<Index> first(differs.size());
  for (std::size_t k = 0; k < first.size(); ++k) first[k] = found.first_of_kind[found.kind_of[k]];
  const auto compare_columns = [&](const auto* costs) {
    for (Index col = 0; col < source.cols; ++col) differs[col] |= costs[col] != costs[first[col]];
  };
  Vector<double> buffer, other;
  source.for_each_row(0, source.rows, buffer, [&](Index index, const Row& row) {
    task.count_read(row);
    if (found.are_rows) {
      const std::size_t bytes = row.size * (row.is_float32 ? sizeof(float) : sizeof(double));
      differs[index] = std::memcmp(row.costs, source.row(first[index], other).costs, bytes) != 0;
    } else if (row.is_float32) {
      compare_columns(static_cast<const float*>(row.costs));
    } else {
      compare_columns(static_cast<const double*>(row.costs));
    }
  });
  for (Index line = 0; line < Index(differs.size()); ++line) {
    if (!differs[line] || first[line] == line) continue;
    found.kind_of[line] = Index(found.first_of_kind.size());
    found.first_of_kind.push_back(line);
  }
}

void name_all(Vector<Index>& kinds, const Buckets& members) {
  for (const Index kind : std::exchange(kinds, {}))
    kinds.insert(kinds.end(), members[kind].begin(), members[kind].end());
}

// For merged columns. A row's pair must now be tight, as the duplicates of its column are not its.
void share_out(const Duplicates& duplicates, const Buckets& members, Vector<Count> capacities,
               Solution& solution) {
  Vector<Index> filled(solution.v.size());
  for (Pair& pair : solution.pairs) {
    solution.u[pair.row] = pair.cost - solution.v[pair.col];
    const Index* const own = members[pair.col].begin();
    Index& next = filled[pair.col];
    while (capacities[own[next]] == 0) ++next;
    --capacities[pair.col = own[next]];
  }
  const Vector<double> by_kind = std::exchange(solution.v, {});
  solution.v.reserve(duplicates.kind_of.size());
  for (const Index kind : duplicates.kind_of) solution.v.push_back(by_kind[kind]);
}

}  // namespace

bool has_many_duplicates(const Problem& problem, double fewest) {
  return choose_by_points(problem).duplicates >= fewest;
}

bool has_duplicates_on_both_sides(const Problem& problem, double fewest) {
  const Choice choice = choose_by_points(problem);
  return choice.duplicates >= fewest && choice.on_the_other_side > 0;
}

Duplicates duplicate_points(const Problem& problem, Interrupt& interrupt) {
  return by_keys(choose_by_points(problem), interrupt);
}

std::optional<Duplicates> duplicate_lines(const Problem& problem, const Task& task, double fewest) {
  const FullRows& source = *task.source.full();
  std::minstd_rand random;
  Index probed_rows[kKeyCosts], probed_cols[kKeyCosts];
  for (Index k = 0; k < kKeyCosts; ++k)
    probed_rows[k] = random() % source.rows, probed_cols[k] = random() % source.cols;
  Vector<double> of_rows(std::size_t(source.rows) * kKeyCosts);
  Vector<double> of_cols(std::size_t(source.cols) * kKeyCosts), buffer;
  for (Index row = 0; row < source.rows; ++row) {
    source.pick(row, probed_cols, kKeyCosts, &of_rows[std::size_t(row) * kKeyCosts]);
    task.interrupt.poll(kPadding * kKeyCosts);
  }
  for (Index k = 0; k < kKeyCosts; ++k) {
    const Row row = source.row(probed_rows[k], buffer);
    for (Index col = 0; col < source.cols; ++col)
      of_cols[std::size_t(col) * kKeyCosts + k] = cost_at(row, col);
    task.count_read(row);
  }
  const auto keys = [](const Vector<double>& probes, Index count) {
    return Keys{reinterpret_cast<const char*>(probes.data()), kKeyCosts * sizeof(double), count};
  };
  const Choice choice(problem, keys(of_rows, source.rows), keys(of_cols, source.cols));
  if (choice.duplicates < fewest) return {};
  Duplicates found = by_keys(choice, task.interrupt);
  confirm(task, found);
  if (found.first_of_kind.size() * 2 > found.kind_of.size()) return {};
  return found;
}

Solution solve_merged(const Problem& problem, const Context& context, const Duplicates& duplicates,
                      const Solver& solve) {
  const bool are_rows = duplicates.are_rows;
  const Vector<Index>&kind_of = duplicates.kind_of, &kinds = duplicates.first_of_kind;
  const Buckets members(Index(kinds.size()), Index(kind_of.size()),
                        [&](Index line) { return kind_of[line]; });
  const Lines lines{are_rows ? kinds : counting_to(problem.rows()),
                    are_rows ? counting_to(problem.cols()) : kinds};
  Problem merged = select_lines(problem, lines, context.interrupt);
  Vector<Count> own = are_rows ? problem.capacities.rows : problem.capacities.cols;
  own.resize(kind_of.size(), 1);
  merged.capacities.rows.resize(merged.rows(), 1), merged.capacities.cols.resize(merged.cols(), 1);
  Vector<Count>& pooled = are_rows ? merged.capacities.rows : merged.capacities.cols;
  pooled.assign(kinds.size(), 0);
  for (std::size_t line = 0; line < own.size(); ++line) pooled[kind_of[line]] += own[line];

  try {
    Solution solution = solve(merged);
    if (are_rows) solution.transpose();
    share_out(duplicates, members, std::move(own), solution);
    if (are_rows) solution.transpose();
    if (are_rows && solution.bottleneck) name_all(solution.bottleneck->shut_in, members);
    return solution;
  } catch (HallViolator& violator) {
    name_all(are_rows ? violator.rows : violator.cols, members);
    throw;
  }
}

}  // namespace warmlap
