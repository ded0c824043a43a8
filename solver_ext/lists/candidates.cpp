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
// A list is worn once no more than this share of it is still below the floor.
constexpr double kWornShare = 0.8;
// Where ties at the floor leave a list shorter than this, tied columns fill it up.
constexpr Index kFewestCandidates = 16;
// With a tree, rescans are cheap, and lists are short. Each asks for this many, and gets about 22.
constexpr Index kCapacityWithATree = 32;
constexpr Index kAskedFromATree = 16;
// Each candidate of a vector is slow to compute. This gives about 27.
constexpr Index kAskedFromVectors = 18;
// A searchable source is told the prices again when they have read this many entries per column.
constexpr std::int64_t kEntriesPerNote = 64;
// A thread is worth starting for this many entries.
constexpr std::int64_t kEntriesPerThread = 1 << 19;
// Neighbouring rows share most of their way down a tree.
constexpr Index kRowsPerRunWithATree = 512;

std::uint32_t scramble(std::uint32_t x) { return (x * 0x9e3779b97f4a7c15ull) >> 33; }

}  // namespace

Candidates::Candidates(const Task& task, const Matching& matching)
    : task_(task),
      matching_(matching),
      capacity_(task.source.has_a_tree() ? kCapacityWithATree : kCapacity),
      own_places_(task.source.rows + 1),
      places_(own_places_.data()) {
  const RowSource& source = task.source;
  std::int64_t place = 0, entries = 0;
  Index longest = 0;
  for (Index row = 0; row < source.rows; ++row) {
    const Index size = source.row_size(row), room = std::min(capacity_, round_up(size, kPadding));
    place += 1 + room / kPadding * sizeof(Octet) / sizeof(List);
    own_places_[row + 1] = std::uint32_t(place);
    entries += size;
    longest = std::max(longest, size);
  }
  if (place != own_places_.back()) throw std::bad_alloc();
  task.interrupt.poll(source.rows);
  own_slab_ = Slab<List>(place + 1);
  lists_ = own_slab_.data();
  scratch_.assign(std::clamp<std::int64_t>(entries / kEntriesPerThread, 1, task.threads),
                  {Surveyor(longest), {}, {}});
}

Candidates::Candidates(const Candidates& whole, const Task& task, District district)
    : district(district),
      task_(task),
      matching_(whole.matching_),
      capacity_(whole.capacity_),
      places_(whole.places_),
      lists_(whole.lists_),
      scratch_{{Surveyor(district_size()), {}, {}}} {}

template <class ScanRun>
void Candidates::in_runs(ScanRun scan_run) {
  const Index rows = matching_.rows(),
              length = task_.source.has_a_tree() ? kRowsPerRunWithATree : kRowsPerRun;
  std::atomic<std::int64_t> entries_read{0};
  parallel_for(round_up(rows, length) / length, int(scratch_.size()), task_.interrupt,
               [&](int run, int worker, Interrupt& interrupt) {
                 const std::int64_t read = scan_run(
                     run * length, std::min(run * length + length, rows), scratch_[worker]);
                 entries_read += read;
                 interrupt.report("scanning", run * length, rows);
                 interrupt.poll(read + kLanes * length);
               });
  task_.stats.entries_read += entries_read;
}

void Candidates::scan_all() {
  const RowSource& source = task_.source;
  const auto is_zero = [](double price) { return price == 0; };
  const bool unpriced = std::all_of(matching_.price.begin(), matching_.price.end(), is_zero);
  const Pass pass = unpriced ? Pass::kFirstUnpriced : Pass::kFirst;
  note_prices();
  in_runs([&](Index begin, Index end, Scratch& scratch) {
    std::int64_t read = 0;
    if (source.is_searchable()) {
      for (Index index = begin; index < end; ++index) read += scan_by_query(index, pass, scratch);
    } else {
      source.for_each_row(begin, end, scratch.row, [&](Index index, const Row& row) {
        scan(index, row, kInfinity, pass, scratch.surveyor);
        read += row.size;
      });
    }
    return read;
  });
}

void Candidates::rescan_where(const std::function<bool(Index)>& is_due) {
  note_prices();
  in_runs([&](Index begin, Index end, Scratch& scratch) {
    std::int64_t read = 0;
    for (Index index = begin; index < end; ++index) {
      if (index + 2 < end) prefetch(index + 2);
      if (!is_due(index)) continue;
      read += scan_by_query(index, Pass::kLater, scratch);
      is_due(index);
    }
    return read;
  });
}

void Candidates::rescan(Index index) {
  if (!task_.source.is_searchable()) {
    return scan(index, read(index), kInfinity, Pass::kLater, scratch_[0].surveyor);
  }
  if (!has_noted_prices_) note_prices();
  ++rereads_;
  count_query(scan_by_query(index, Pass::kLater, scratch_[0]));
}

void Candidates::count_query(std::int64_t entries) {
  task_.count_read(entries);
  // Other districts are reading the bounds.
  if (!district.is_all()) return;
  if ((read_since_noting_ += entries) >= kEntriesPerNote * matching_.cols()) note_prices();
}

void Candidates::note_prices() {
  read_since_noting_ = 0;
  has_noted_prices_ = true;
  task_.source.note_prices(matching_.price, task_.interrupt);
}

Vector<double> Candidates::row_minima() const {
  Vector<double> minima(matching_.rows());
  for (Index row = 0; row < matching_.rows(); ++row) minima[row] = (*this)[row].lowest_cost;
  return minima;
}

std::int64_t Candidates::scan_by_query(Index index, Pass pass, Scratch& scratch) {
  scratch.search.query = {-kInfinity,
                          task_.source.has_a_tree() ? kAskedFromATree : kAskedFromVectors,
                          task_.limit - matching_.top, district};
  const Row row = task_.source.search(index, matching_.price, scratch.search);
  scan(index, row, scratch.search.floor, pass, scratch.surveyor);
  List& list = list_of(index);
  Index differing = scratch.search.is_cut_short ? 1 << district.bits : 1;
  for (Index k = 1; k < list.size; ++k) differing |= list.col(k) ^ list.col(0);
  list.district_bits = list.size ? 32 - __builtin_clz(differing) : District::kAllBits;
  return scratch.search.entries_read;
}

bool Candidates::is_worn(Index row) const {
  const List& list = (*this)[row];
  return __builtin_popcountll(below(list, list.floor)) <= list.size * kWornShare;
}

Vector<Index> Candidates::unlisted_columns() const {
  Vector<char> listed(matching_.cols());
  Index unlisted = matching_.cols();
  for (Index row = 0; row < matching_.rows(); ++row) {
    const List& list = (*this)[row];
    for (Index k = 0; k < list.size; ++k) unlisted -= !std::exchange(listed[list.col(k)], 1);
    if (!unlisted) return {};
  }
  Vector<Index> cols;
  for (Index col = 0; col < matching_.cols(); ++col) {
    if (!listed[col]) cols.push_back(col);
  }
  return cols;
}

Row Candidates::read(Index index) {
  if (++rereads_ == std::uint32_t(task_.source.rows / 4))
    task_.source.expect_rereads(task_.interrupt);
  const Row row = task_.source.row(index, scratch_[0].row);
  task_.count_read(row);
  return row;
}

// Each time it goes twice as far above the row's best, so even the whole row takes few searches.
Row Candidates::read(Index index, double threshold, double enough, double& floor) {
  if (!task_.source.is_searchable()) return read(index);
  if (!has_noted_prices_) note_prices();
  Search& search = scratch_[0].search;
  const double further = enough + std::max(enough - best_two(index).best, 0.0);
  search.query = {std::nextafter(further, kInfinity), further < threshold ? kPadding : 0, threshold,
                  district};
  const Row row = task_.source.search(index, matching_.price, search);
  if (search.floor < threshold) floor = search.floor;
  count_query(search.entries_read);
  return row;
}

// `floor` is that of the columns which `row` leaves out.
void Candidates::scan(Index index, const Row& row, double floor, Pass pass, Surveyor& surveyor) {
  const Survey& survey = surveyor.survey(row, matching_.price, pass);
  if (pass != Pass::kLater) {
    task_.check(row, survey.summary);
    list_of(index).lowest_cost = survey.summary.lowest_cost;
  }

  // No row prefers a column to a dummy column that costs less.
  const double dummy = task_.limit - matching_.top;
  if (row.size > kCapacity) {
    const int rank = pass == Pass::kLater ? kLaterFloorRank : kFirstFloorRank;
    floor = std::min({floor, kernels_.ranked(survey.lane_minima, rank), dummy});
  }

  Index* const positions = surveyor.positions();
  Index size = surveyor.collect_below(floor);
  if (size > capacity_) {
    const auto reduced = [&](Index at) { return cost_at(row, at) - surveyor.price_at(at); };
    std::nth_element(positions, positions + capacity_, positions + size,
                     [&](Index a, Index b) { return reduced(a) < reduced(b); });
    floor = reduced(positions[capacity_]);
    size = capacity_;
  } else if (size < std::min(kFewestCandidates, row.size) && floor < dummy) {
    // Tied rows must list different columns. Starting on the diagonal also gives SciPy's identity
    // for a constant matrix.
    const Index start = pass == Pass::kLater ? scramble(rereads_ + index) : index;
    size = surveyor.fill_with_ties(size, kFewestCandidates, floor, start);
  }

  List& list = list_of(index);
  list.size = size;
  // At prices of zero, whatever is left out costs the limit or more, and is never worth a pair.
  list.floor =
      pass == Pass::kFirstUnpriced && matching_.top == 0 && floor == dummy ? kInfinity : floor;
  const double inner_below = inner_level(survey.lowest_reduced_cost, floor);
  std::uint64_t inner = 0;
  for (Index k = 0; k < size; ++k) {
    const Index at = positions[k];
    const double cost = cost_at(row, at);
    list.set(k, col_at(row, at), cost);
    inner |= std::uint64_t{cost - surveyor.price_at(at) < inner_below} << k;
  }
  list.pad();
  list.inner = inner;
}

bool Candidates::floor_holds(Index index, const Row& row) const {
  const List& list = (*this)[index];
  bool holds = true;
  for_each_allowed(row, [&](Index col, double cost) {
    if (cost - matching_.price[col] >= list.floor || cost >= task_.limit) return;
    Index k = 0;
    while (k < list.size && list.col(k) != col) ++k;
    holds &= k < list.size;
  });
  return holds;
}

bool Candidates::floors_hold() const {
  bool hold = true;
  Vector<double> buffer;
  task_.source.for_each_row(0, task_.source.rows, buffer,
                            [&](Index index, const Row& row) { hold &= floor_holds(index, row); });
  return hold;
}

bool Candidates::pairs_are_tight() const {
  // A search adds up numbers as large as any price or pair, and the limit.
  double scale = task_.has_limit() ? std::abs(task_.limit) : 0;
  for (const double price : matching_.price) scale = std::max(scale, std::abs(price));
  for (const double cost : matching_.pair_cost) scale = std::max(scale, std::abs(cost));
  const double rounding = kRounding * scale * 64 * matching_.rows();
  bool tight = true;
  Vector<double> buffer;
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
