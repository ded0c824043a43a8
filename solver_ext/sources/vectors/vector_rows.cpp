#include "sources/vectors/vector_rows.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace warmlap {
namespace {

// With fewer columns, most would be candidates. With fewer rows, rounding them is most of the work.
constexpr Index kFewestScreenedColumns = 128;
constexpr Index kFewestScreenedRows = 16;
// Longer vectors have looser bounds, and need one more column for this many dimensions.
constexpr Index kDimensionsPerColumn = 8, kMostMoreColumns = 1024;
// With fewer coordinates in all the columns, computing a row is as quick as screening it.
constexpr double kFewestScreenedCoordinates = 28000;
// Shorter vectors gain nothing from being compared a strip at a time.
constexpr Index kFewestInPieces = 100;
// Shortlists have no fewer entries than this, and no more.
constexpr double kFewestShortlisted = 64;
constexpr double kMostShortlisted = 1024;
// In the time of reading one entry, this many coordinates are multiplied.
constexpr Index kMultipliedPerEntry = 32;
// The kernel's pieces of long rows must not all fall on the same lines of the cache.
std::size_t stride_of_a_strip(Index dimensions) {
  constexpr Index kPage = 4096 / sizeof(double);
  return dimensions > kPage ? round_up(dimensions, kPage) + kPiece : round_up(dimensions, kPadding);
}

Index shortlist_size(double rows) {
  const double bytes_per_entry = rows * (sizeof(double) + sizeof(Index));
  double size = kMostShortlisted;
  while (size > kFewestShortlisted && !MemoryBudget::has_room_to_copy(size * bytes_per_entry))
    size /= 2;
  return Index(std::clamp(kMostScreenBytes / bytes_per_entry, kFewestShortlisted, size));
}

bool has_room_for_products(const Costs& costs) {
  const double bytes = costs.entries() * sizeof(std::int32_t);
  return bytes <= kMostScreenBytes && MemoryBudget::has_room_to_copy(bytes);
}

}  // namespace

bool suits_a_screen(const Costs& costs) {
  const Index more = std::min(costs.points()->dimensions / kDimensionsPerColumn, kMostMoreColumns);
  return costs.points()->are_vectors() && costs.cols >= kFewestScreenedColumns + more &&
         costs.rows >= kFewestScreenedRows &&
         double(costs.cols) * costs.points()->dimensions >= kFewestScreenedCoordinates;
}

VectorRows::VectorRows(const Costs& costs, double sign, double cutoff)
    : FullRows(costs.rows, costs.cols, sign),
      costs_(*costs.points()),
      cutoff_(cutoff),
      is_screened_(suits_a_screen(costs)),
      keeps_products_(has_room_for_products(costs)),
      shortlisted_(shortlist_size(rows)) {}

void VectorRows::read(Index first, Index count, Vector<double>& buffer, Row* out) const {
  const std::size_t size = cols;
  const std::size_t stride = stride_of_a_strip(costs_.dimensions);
  buffer.resize(std::max(buffer.size(), count * (size + stride) + kPadding));
  double* widened = &buffer[count * size];
  widened += -reinterpret_cast<std::uintptr_t>(widened) / sizeof(double) % kPadding;
  for (Index k = 0; k < count; ++k) {
    kernels().widen(costs_.row_points, first + k, costs_.dimensions, widened + k * stride);
    out[k] = {&buffer[k * size], nullptr, cols, false, sign};
  }
  if (count > 1 && costs_.dimensions >= kFewestInPieces) {
    kernels().vector_strip(widened, stride, costs_.col_points, costs_.dimensions, costs_.metric,
                           {buffer.data(), count, cols, cols});
  } else {
    for (Index k = 0; k < count; ++k) {
      kernels().vector_costs(widened + k * stride, costs_.col_points, costs_.dimensions,
                             costs_.metric, nullptr, cols, &buffer[k * size]);
    }
  }
  if (cutoff_ < kInfinity) kernels().forbid_above(buffer.data(), count * size, sign, cutoff_);
}

void VectorRows::pick(Index row, const Index* wanted, Index count, double* out) const {
  compute(row, wanted, count, out);
  for (Index k = 0; k < count; ++k) out[k] *= sign;
}

void VectorRows::note_prices(const Vector<double>& price, Interrupt& interrupt) {
  if (is_screened_ && !screen_) {
    screen_.emplace(rows, cols, sign, costs_, interrupt);
    if (keeps_products_) {
      products_ =
          Slab<std::int32_t>(std::size_t(round_up(rows, kProductRows)) * screen_->padded_cols);
      is_multiplied_.resize(rows / kRowsPerRun + 1);
    } else {
      shortlists_.emplace(*this, *screen_, shortlisted_, interrupt);
      outgrows_a_shortlist_.resize(rows);
    }
  }
  if (shortlists_) shortlists_->note_prices(price);
}

Row VectorRows::search(Index row, const Vector<double>& price, Search& out) const {
  if (!out.surveyor) out.surveyor.emplace(cols);
  out.entries_read = 0;
  keeps_products_ ? answer_from_products(row, price, out)
                  : answer_from_a_shortlist(row, price, out);
  // Null would stand for a full row.
  out.cols.reserve(1);
  return {out.costs.data(), out.cols.data(), Index(out.cols.size()), false, sign};
}

void VectorRows::answer_from_products(Index row, const Vector<double>& price, Search& out) const {
  const std::size_t width = screen_->padded_cols;
  if (const Index run = row / kRowsPerRun; !std::exchange(is_multiplied_[run], true)) {
    multiply(run * kRowsPerRun, kRowsPerRun, products_.data() + run * kRowsPerRun * width, out);
  }
  answer(row, bounds_of(row, products_.data() + row * width, out), kInfinity, price, out);
}

void VectorRows::answer_from_a_shortlist(Index row, const Vector<double>& price,
                                         Search& out) const {
  const double floor = shortlists_->floor(row);
  if (floor > -kInfinity && answer(row, (*shortlists_)[row], floor, price, out)) return;
  const bool renews = !outgrows_a_shortlist_[row];
  const Index count = renews ? kRowsPerRun : kProductRows, first = row - row % count;
  const std::size_t width = screen_->padded_cols;
  out.products.resize(kRowsPerRun * width);
  multiply(first, count, out.products.data(), out);
  const auto bounds = [&](Index each) {
    return bounds_of(each, &out.products[(each - first) * width], out);
  };
  for (Index each = first; renews && each < std::min(first + count, rows); ++each)
    shortlists_->make(each, bounds(each));
  answer(row, bounds(row), kInfinity, price, out);
  if (renews) outgrows_a_shortlist_[row] = out.floor > shortlists_->floor(row);
}

void VectorRows::multiply(Index first, Index count, std::int32_t* products, Search& out) const {
  count = std::min(count, rows - first);
  screen_->multiply(first, count, products);
  out.entries_read += std::int64_t{count} * cols * (1 + costs_.dimensions / kMultipliedPerEntry);
}

Row VectorRows::bounds_of(Index row, const std::int32_t* products, Search& out) const {
  out.bounds.resize(screen_->padded_cols);
  screen_->bound(row, products, out.bounds.data());
  if (cutoff_ < kInfinity) {
    for (double& bound : out.bounds) bound = sign * bound > cutoff_ ? sign * kInfinity : bound;
  }
  return {out.bounds.data(), nullptr, cols, false, sign};
}

// Computes each cost whose bound is within the query. Returns false if that takes it past `floor`,
// which is that of the columns which `bounds` leaves out.
bool VectorRows::answer(Index row, const Row& bounds, double floor, const Vector<double>& price,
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
    compute(row, out.cols.data() + before, added, out.costs.data() + before);
    out.entries_read += std::int64_t{added} * costs_.dimensions / kSubtractedPerEntry;
    return true;
  };
  if (query.reach > -kInfinity || !query.beyond) return compute_up_to(query.reach);
  if (!compute_up_to(kernels().ranked(survey.lane_minima, query.beyond - 1))) return false;

  // Where the bounds are loose, too few of the true costs may be that low.
  Vector<double> reduced(out.cols.size());
  for (std::size_t k = 0; k < reduced.size(); ++k)
    reduced[k] = sign * out.costs[k] - price[out.cols[k]];
  if (Index(reduced.size()) < query.beyond) return true;
  std::nth_element(reduced.begin(), reduced.begin() + query.beyond - 1, reduced.end());
  return reduced[query.beyond - 1] <= out.floor || compute_up_to(reduced[query.beyond - 1]);
}

void VectorRows::compute(Index row, const Index* wanted, Index count, double* out) const {
  Vector<double> own(costs_.dimensions);
  kernels().widen(costs_.row_points, row, costs_.dimensions, own.data());
  kernels().vector_costs(own.data(), costs_.col_points, costs_.dimensions, costs_.metric, wanted,
                         count, out);
  for (Index k = 0; k < count; ++k) out[k] = sign * out[k] > cutoff_ ? sign * kInfinity : out[k];
}

}  // namespace warmlap
