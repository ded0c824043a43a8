#include "lists/candidates.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <utility>

#include "core/parallel.hpp"

namespace warmlap {
namespace {

// Longer lists need fewer rescans, and make each bid and search step dearer.
constexpr Index kCapacity = 64;
// The floor is the lane minimum of this rank, which leaves about 27 columns below it. A row that
// needs a rescan is likely to need more, and gets about 48.
constexpr int kFirstFloorRank = 18;
constexpr int kLaterFloorRank = 25;
// The inner candidates lie within this share of the way from the best to the floor.
constexpr double kInnerShare = 0.75;
// A list is worn once no more than this share of it is still below the floor.
constexpr double kWornShare = 0.8;
// Where ties at the floor leave a list shorter than this, tied columns fill it up.
constexpr Index kFewestCandidates = 16;
// A source of excerpts is told the prices so often that each rescan pays for this many.
constexpr Index kColumnsPerRescan = 64;
// A thread is worth starting for this many entries.
constexpr std::int64_t kEntriesPerThread = 1 << 19;
// Threads take rows in runs of this many: long enough to stream, short enough to share evenly.
constexpr Index kRowsPerRun = 2 * kStripRows;

std::uint32_t scramble(std::uint32_t x) { return (x * 0x9e3779b97f4a7c15ull) >> 33; }

}  // namespace

Candidates::Candidates(const Task& task, const Matching& matching)
    : task_(task), matching_(matching), places_(task.source.rows + 1) {
  const RowSource& source = task.source;
  std::int64_t place = 0, entries = 0;
  Index longest = 0;
  for (Index row = 0; row < source.rows; ++row) {
    const Index size = source.row_size(row), room = std::min(kCapacity, round_up(size, kPadding));
    place += 1 + room / kPadding * sizeof(Octet) / sizeof(List);
    places_[row + 1] = std::uint32_t(place);
    entries += size;
    longest = std::max(longest, size);
  }
  if (place != places_.back()) throw std::bad_alloc();
  slab_ = Slab<List>(place + 1);
  scratch_.assign(std::clamp<std::int64_t>(entries / kEntriesPerThread, 1, task.threads),
                  {Surveyor(longest), {}, {}});
}

void Candidates::scan_all() {
  const RowSource& source = task_.source;
  const auto is_zero = [](double price) { return price == 0; };
  const bool unpriced = std::all_of(matching_.price.begin(), matching_.price.end(), is_zero);
  const Pass pass = unpriced ? Pass::kFirstUnpriced : Pass::kFirst;
  task_.source.note_prices(matching_.price);
  std::atomic<std::int64_t> entries_read{0};
  const auto scan_run = [&](int run, int worker, Interrupt& interrupt) {
    Scratch& scratch = scratch_[worker];
    const Index begin = run * kRowsPerRun, end = std::min(begin + kRowsPerRun, source.rows);
    std::int64_t read = 0;
    if (source.has_excerpts()) {
      for (Index index = begin; index < end; ++index) read += scan_excerpt(index, pass, scratch);
    } else {
      source.for_each_row(begin, end, scratch.row, [&](Index index, const Row& row) {
        scan(index, row, kInfinity, pass, scratch.surveyor);
        read += row.size;
      });
    }
    entries_read += read;
    interrupt.poll(read);
  };
  parallel_for(round_up(source.rows, kRowsPerRun) / kRowsPerRun, int(scratch_.size()),
               task_.interrupt, scan_run);
  task_.stats.entries_read += entries_read;
}

void Candidates::rescan(Index index) {
  if (!task_.source.has_excerpts()) {
    return scan(index, read(index), kInfinity, Pass::kLater, scratch_[0].surveyor);
  }
  if (++rereads_ % (matching_.cols() / kColumnsPerRescan + 1) == 0) {
    task_.source.note_prices(matching_.price);
  }
  task_.count_read(scan_excerpt(index, Pass::kLater, scratch_[0]));
}

std::vector<double> Candidates::row_minima() const {
  std::vector<double> minima(matching_.rows());
  for (Index row = 0; row < matching_.rows(); ++row) minima[row] = (*this)[row].lowest_cost;
  return minima;
}

Index Candidates::scan_excerpt(Index index, Pass pass, Scratch& scratch) {
  const Row row = task_.source.excerpt(index, matching_.price, scratch.excerpt);
  scan(index, row, scratch.excerpt.floor, pass, scratch.surveyor);
  return row.size;
}

bool Candidates::is_worn(Index row) const {
  const List& list = (*this)[row];
  return __builtin_popcountll(below(list, list.floor)) <= list.size * kWornShare;
}

std::vector<Index> Candidates::unlisted_columns() const {
  std::vector<char> listed(matching_.cols());
  Index unlisted = matching_.cols();
  for (Index row = 0; row < matching_.rows(); ++row) {
    const List& list = (*this)[row];
    for (Index k = 0; k < list.size; ++k) unlisted -= !std::exchange(listed[list.col(k)], 1);
    if (!unlisted) return {};
  }
  std::vector<Index> cols;
  for (Index col = 0; col < matching_.cols(); ++col) {
    if (!listed[col]) cols.push_back(col);
  }
  return cols;
}

Row Candidates::read(Index index) {
  if (++rereads_ == std::uint32_t(task_.source.rows / 4)) task_.source.expect_rereads();
  const Row row = task_.source.row(index, scratch_[0].row);
  task_.count_read(row.size);
  return row;
}

// `floor` is that of the columns which `row` leaves out.
void Candidates::scan(Index index, const Row& row, double floor, Pass pass, Surveyor& surveyor) {
  const Survey& survey = surveyor.survey(row, matching_.price, pass);
  if (pass != Pass::kLater) {
    task_.check(row, survey.summary);
    list_of(index).lowest_cost = survey.summary.lowest_cost;
  }

  // No row prefers a column to an exit that costs less.
  const double exit = task_.limit - matching_.top;
  if (row.size > kCapacity) {
    const int rank = pass == Pass::kLater ? kLaterFloorRank : kFirstFloorRank;
    floor = std::min({floor, kernels_.ranked(survey.lane_minima, rank), exit});
  }

  Index* const positions = surveyor.positions();
  Index size = surveyor.collect_below(floor);
  if (size > kCapacity) {
    const auto reduced = [&](Index at) { return cost_at(row, at) - surveyor.price_at(at); };
    std::nth_element(positions, positions + kCapacity, positions + size,
                     [&](Index a, Index b) { return reduced(a) < reduced(b); });
    floor = reduced(positions[kCapacity]);
    size = kCapacity;
  } else if (size < kFewestCandidates && floor < exit) {
    // Tied rows must list different columns. Starting on the diagonal also gives SciPy's identity
    // for a constant matrix.
    const Index start = pass == Pass::kLater ? scramble(rereads_ + index) : index;
    size = surveyor.fill_with_ties(size, kFewestCandidates, floor, start);
  }

  List& list = list_of(index);
  list.size = size;
  // Unpriced, whatever is above the exit costs the limit or more, and can never be worth a pair.
  list.floor =
      pass == Pass::kFirstUnpriced && matching_.top == 0 && floor == exit ? kInfinity : floor;
  const double inner_below = floor - (1 - kInnerShare) * (floor - survey.lowest_reduced_cost);
  std::uint64_t inner = 0;
  for (Index k = 0; k < size; ++k) {
    const Index at = positions[k];
    const double cost = cost_at(row, at);
    list.set(k, col_at(row, at), cost);
    inner |= std::uint64_t{cost - surveyor.price_at(at) < inner_below} << k;
  }
  for (Index k = size; k % kPadding; ++k) list.set(k, 0, kInfinity);
  list.inner = inner;
}

bool Candidates::floors_hold() const {
  bool hold = true;
  std::vector<double> buffer;
  task_.source.for_each_row(0, task_.source.rows, buffer, [&](Index index, const Row& row) {
    const List& list = (*this)[index];
    for_each_allowed(row, [&](Index col, double cost) {
      if (cost - matching_.price[col] >= list.floor || cost >= task_.limit) return;
      Index k = 0;
      while (k < list.size && list.col(k) != col) ++k;
      hold &= k < list.size;
    });
  });
  return hold;
}

bool Candidates::pairs_are_tight() const {
  // A search adds up numbers as large as any price or pair, and the limit.
  double scale = task_.has_exit() ? std::abs(task_.limit) : 0;
  for (const double price : matching_.price) scale = std::max(scale, std::abs(price));
  for (const double cost : matching_.pair_cost) scale = std::max(scale, std::abs(cost));
  const double rounding = kRounding * scale * 64 * matching_.rows();
  bool tight = true;
  std::vector<double> buffer;
  task_.source.for_each_row(0, task_.source.rows, buffer, [&](Index index, const Row& row) {
    const Index own = matching_.col_of_row[index];
    const double paid =
        own < 0 ? task_.limit - matching_.top : matching_.pair_cost[index] - matching_.price[own];
    for_each_allowed(row, [&](Index col, double cost) {
      if (paid > cost - matching_.price[col] + rounding) tight = false;
    });
  });
  return tight;
}

}  // namespace warmlap
