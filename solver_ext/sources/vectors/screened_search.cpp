#include "sources/vectors/screened_search.hpp"

#include <algorithm>
#include <utility>

namespace warmlap {
namespace {

// With fewer columns, most would be candidates. With fewer rows, rounding them is most of the work.
constexpr Index kFewestScreenedColumns = 128;
constexpr Index kFewestScreenedRows = 16;
// Longer vectors have dearer candidates, and need one more column for this many dimensions.
constexpr Index kDimensionsPerColumn = 8, kMostMoreColumns = 1024;
// With fewer coordinates in all the columns, computing a row is as quick as screening it.
constexpr double kFewestScreenedCoordinates = 28000;
// The products are kept if they fit this many bytes. So must the shortlists.
constexpr double kMostScreenBytes = 768 << 20;
// Shortlists have no fewer entries than this, and no more.
constexpr double kFewestShortlisted = 64;
constexpr double kMostShortlisted = 1024;

Index shortlist_size(double rows) {
  const double bytes_per_entry = rows * (sizeof(double) + sizeof(Index));
  double size = kMostShortlisted;
  while (size > kFewestShortlisted && !MemoryBudget::has_room_to_copy(size * bytes_per_entry))
    size /= 2;
  return Index(std::clamp(kMostScreenBytes / bytes_per_entry, kFewestShortlisted, size));
}

bool has_room_for_products(double count) {
  const double bytes = count * sizeof(std::int32_t);
  return bytes <= kMostScreenBytes && MemoryBudget::has_room_to_copy(bytes);
}

}  // namespace

bool suits_a_screen(const Costs& costs) {
  const Index more = std::min(costs.points()->dimensions / kDimensionsPerColumn, kMostMoreColumns);
  return costs.points()->are_vectors() && costs.cols >= kFewestScreenedColumns + more &&
         costs.rows >= kFewestScreenedRows &&
         double(costs.cols) * costs.points()->dimensions >= kFewestScreenedCoordinates;
}

ScreenedSearch::ScreenedSearch(const FullRows& whole, Vector<Term> terms, Combine combine)
    : whole_(whole),
      terms_(std::move(terms)),
      combine_(std::move(combine)),
      width_(round_up(whole.cols, kLanes)),
      keeps_products_(has_room_for_products(double(whole.rows) * whole.cols * terms_.size())),
      shortlisted_(shortlist_size(whole.rows)) {
  for (const Term& term : terms_) dimensions_ += term.vectors.dimensions;
}

void ScreenedSearch::note_prices(const Vector<double>& price, Interrupt& interrupt) {
  if (screens_.empty()) {
    const Index rows = whole_.rows;
    for (const Term& term : terms_)
      screens_.emplace_back(rows, whole_.cols, term.sign, term.vectors, interrupt);
    if (keeps_products_) {
      products_ = Slab<std::int32_t>(round_up(rows, kProductRows) * width_ * terms_.size());
      is_multiplied_.resize(rows / kRowsPerRun + 1);
    } else {
      shortlists_.emplace(whole_, screens_[0], shortlisted_, interrupt);
      outgrows_a_shortlist_.resize(rows);
    }
  }
  if (shortlists_) shortlists_->note_prices(price);
}

Row ScreenedSearch::search(Index row, const Vector<double>& price, Search& out) const {
  if (!out.surveyor) out.surveyor.emplace(whole_.cols);
  out.entries_read = 0;
  keeps_products_ ? answer_from_products(row, price, out)
                  : answer_from_a_shortlist(row, price, out);
  return out.as_row();
}

void ScreenedSearch::answer_from_products(Index row, const Vector<double>& price,
                                          Search& out) const {
  const auto from = [&](Index first) {
    return Products{products_.data() + first * width_,
                    round_up(whole_.rows, kProductRows) * width_};
  };
  if (const Index run = row / kRowsPerRun; !std::exchange(is_multiplied_[run], true))
    multiply(run * kRowsPerRun, kRowsPerRun, from(run * kRowsPerRun), out);
  answer(row, bounds_of(row, from(row), out), kInfinity, price, out);
}

void ScreenedSearch::answer_from_a_shortlist(Index row, const Vector<double>& price,
                                             Search& out) const {
  const double floor = shortlists_->floor(row);
  if (floor > -kInfinity && answer(row, (*shortlists_)[row], floor, price, out)) return;
  const bool renews = !outgrows_a_shortlist_[row];
  const Index count = renews ? kRowsPerRun : kProductRows, first = row - row % count;
  const std::size_t plane = kRowsPerRun * width_;
  out.products.resize(plane * terms_.size());
  multiply(first, count, {out.products.data(), plane}, out);
  const auto bounds = [&](Index each) {
    return bounds_of(each, {&out.products[(each - first) * width_], plane}, out);
  };
  for (Index each = first; renews && each < std::min(first + count, whole_.rows); ++each)
    shortlists_->make(each, bounds(each));
  answer(row, bounds(row), kInfinity, price, out);
  if (renews) outgrows_a_shortlist_[row] = out.floor > shortlists_->floor(row);
}

void ScreenedSearch::multiply(Index first, Index count, Products products, Search& out) const {
  count = std::min(count, whole_.rows - first);
  for (std::size_t k = 0; k < screens_.size(); ++k)
    screens_[k].multiply(first, count, products.data + k * products.plane);
  out.entries_read += std::int64_t{count} * whole_.cols * (1 + dimensions_ / kMultipliedPerEntry);
}

Row ScreenedSearch::bounds_of(Index row, Products products, Search& out) const {
  out.bounds.resize(width_ * screens_.size());
  for (std::size_t k = 0; k < screens_.size(); ++k)
    screens_[k].bound(row, products.data + k * products.plane, &out.bounds[k * width_]);
  combine_(row, out.bounds.data(), width_);
  return {out.bounds.data(), nullptr, whole_.cols, false, whole_.sign};
}

// Computes each cost whose bound is within the query. Returns false if that takes it past `floor`,
// which is that of the columns which `bounds` leaves out.
bool ScreenedSearch::answer(Index row, const Row& bounds, double floor, const Vector<double>& price,
                            Search& out) const {
  const Query& query = out.query;
  Surveyor& surveyor = *out.surveyor;
  const Survey& survey = surveyor.survey(bounds, price, Pass::kLater);
  out.entries_read += bounds.size;
  out.cols.clear();
  double done_below = -kInfinity;
  const auto compute_up_to = [&](double level) {
    out.floor = std::min(level, query.cap);
    if (out.floor > floor) return false;
    const Index before = Index(out.cols.size());
    const double threshold = std::nextafter(out.floor, kInfinity);
    const Index count = surveyor.collect_below(threshold);
    for (const Index* at = surveyor.positions(); at < surveyor.positions() + count; ++at) {
      if (cost_at(bounds, *at) - surveyor.price_at(*at) >= done_below)
        out.cols.push_back(col_at(bounds, *at));
    }
    done_below = threshold;
    const Index added = Index(out.cols.size()) - before;
    out.costs.resize(out.cols.size());
    whole_.pick(row, out.cols.data() + before, added, out.costs.data() + before);
    out.entries_read += std::int64_t{added} * dimensions_ / kSubtractedPerEntry;
    return true;
  };
  if (query.reach > -kInfinity || !query.beyond) return compute_up_to(query.reach);
  if (!compute_up_to(kernels().ranked(survey.lane_minima, query.beyond - 1))) return false;

  // Where the bounds are loose, too few of the true costs may be that low.
  Vector<double> reduced(out.cols.size());
  for (std::size_t k = 0; k < reduced.size(); ++k)
    reduced[k] = out.costs[k] < kInfinity ? out.costs[k] - price[out.cols[k]] : kInfinity;
  if (Index(reduced.size()) < query.beyond) return true;
  std::nth_element(reduced.begin(), reduced.begin() + query.beyond - 1, reduced.end());
  return reduced[query.beyond - 1] <= out.floor || compute_up_to(reduced[query.beyond - 1]);
}

}  // namespace warmlap
