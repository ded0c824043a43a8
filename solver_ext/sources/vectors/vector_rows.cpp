#include "sources/vectors/vector_rows.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace warmlap {
namespace {

// With fewer columns, most would be candidates. With fewer rows, rounding them is most of the work.
constexpr Index kFewestScreenedColumns = 128;
constexpr Index kFewestScreenedRows = 16;
// With fewer coordinates in all the columns, computing a row is as quick as screening it.
constexpr double kFewestScreenedCoordinates = 28000;
// For the products, or else the shortlists. Those have no fewer entries than this, and no more.
constexpr double kMostBytes = 768 << 20;
constexpr double kBytesAnyway = 1 << 20;
constexpr double kFewestShortlisted = 64;
constexpr double kMostShortlisted = 1024;
// In the time of reading one entry, this many coordinates are multiplied, or this many subtracted.
constexpr Index kMultipliedPerEntry = 32;
constexpr Index kSubtractedPerEntry = 2;

}  // namespace

bool suits_a_screen(Index rows, Index cols, const MetricCosts& costs) {
  return costs.dimensions > kMostTreeDimensions && costs.metric != Metric::kCityblock &&
         cols >= kFewestScreenedColumns && rows >= kFewestScreenedRows &&
         double(cols) * costs.dimensions >= kFewestScreenedCoordinates;
}

VectorRows::VectorRows(Index rows, Index cols, double sign, MetricCosts costs, double cutoff,
                       bool may_copy)
    : FullRows(rows, cols, sign),
      costs_(costs),
      cutoff_(cutoff),
      keeps_products_(double(rows) * cols * sizeof(std::int32_t) <=
                      (may_copy ? kMostBytes : kBytesAnyway)),
      shortlisted_(Index(std::clamp(may_copy * kMostBytes / rows / (sizeof(double) + sizeof(Index)),
                                    kFewestShortlisted, kMostShortlisted))) {}

void VectorRows::read(Index row, Index, std::vector<double>& buffer, Row* out) const {
  std::vector<Index> all(cols);
  std::iota(all.begin(), all.end(), 0);
  buffer.resize(std::max<std::size_t>(buffer.size(), cols));
  compute(row, all.data(), cols, buffer.data());
  *out = {buffer.data(), nullptr, cols, false, sign};
}

void VectorRows::pick(Index row, const Index* wanted, Index count, double* out) const {
  compute(row, wanted, count, out);
  for (Index k = 0; k < count; ++k) out[k] *= sign;
}

void VectorRows::note_prices(const std::vector<double>& price, Interrupt& interrupt) {
  if (!screen_) {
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

Row VectorRows::excerpt(Index row, const std::vector<double>& price, Excerpt& out) const {
  if (!out.surveyor) out.surveyor.emplace(cols);
  out.entries_read = 0;
  keeps_products_ ? grant_from_products(row, price, out) : grant_from_a_shortlist(row, price, out);
  // Null would stand for a full row.
  out.cols.reserve(1);
  return {out.costs.data(), out.cols.data(), Index(out.cols.size()), false, sign};
}

void VectorRows::grant_from_products(Index row, const std::vector<double>& price,
                                     Excerpt& out) const {
  const std::size_t width = screen_->padded_cols;
  if (const Index run = row / kRowsPerRun; !std::exchange(is_multiplied_[run], true)) {
    multiply(run * kRowsPerRun, kRowsPerRun, products_.data() + run * kRowsPerRun * width, out);
  }
  grant(row, bounds_of(row, products_.data() + row * width, out), kInfinity, price, out);
}

void VectorRows::grant_from_a_shortlist(Index row, const std::vector<double>& price,
                                        Excerpt& out) const {
  const double floor = shortlists_->floor(row);
  if (floor > -kInfinity && grant(row, (*shortlists_)[row], floor, price, out)) return;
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
  grant(row, bounds(row), kInfinity, price, out);
  if (renews) outgrows_a_shortlist_[row] = out.floor > shortlists_->floor(row);
}

void VectorRows::multiply(Index first, Index count, std::int32_t* products, Excerpt& out) const {
  count = std::min(count, rows - first);
  screen_->multiply(first, count, products);
  out.entries_read += std::int64_t{count} * cols * (1 + costs_.dimensions / kMultipliedPerEntry);
}

Row VectorRows::bounds_of(Index row, const std::int32_t* products, Excerpt& out) const {
  out.bounds.resize(screen_->padded_cols);
  screen_->bound(row, products, out.bounds.data());
  if (cutoff_ < kInfinity) {
    for (double& bound : out.bounds) bound = sign * bound > cutoff_ ? sign * kInfinity : bound;
  }
  return {out.bounds.data(), nullptr, cols, false, sign};
}

// Computes each cost whose bound is within the wish. Returns false if that takes it past `floor`,
// which is that of the columns which `bounds` leaves out.
bool VectorRows::grant(Index row, const Row& bounds, double floor, const std::vector<double>& price,
                       Excerpt& out) const {
  const Wish& wish = out.wish;
  Surveyor& surveyor = *out.surveyor;
  const Survey& survey = surveyor.survey(bounds, price, Pass::kLater);
  out.entries_read += bounds.size;
  out.cols.clear();
  double done_below = -kInfinity;
  const auto compute_up_to = [&](double level) {
    out.floor = std::min(level, wish.cap);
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
  if (wish.reach > -kInfinity || !wish.beyond) return compute_up_to(wish.reach);
  if (!compute_up_to(kernels().ranked(survey.lane_minima, wish.beyond - 1))) return false;

  // Where the bounds are loose, too few of the true costs may be that low.
  std::vector<double> reduced(out.cols.size());
  for (std::size_t k = 0; k < reduced.size(); ++k)
    reduced[k] = sign * out.costs[k] - price[out.cols[k]];
  if (Index(reduced.size()) < wish.beyond) return true;
  std::nth_element(reduced.begin(), reduced.begin() + wish.beyond - 1, reduced.end());
  return reduced[wish.beyond - 1] <= out.floor || compute_up_to(reduced[wish.beyond - 1]);
}

void VectorRows::compute(Index row, const Index* wanted, Index count, double* out) const {
  std::vector<double> own(costs_.dimensions);
  kernels().widen(costs_.row_points, row, costs_.dimensions, own.data());
  kernels().vector_costs(own.data(), costs_.col_points, costs_.dimensions, costs_.metric, wanted,
                         count, out);
  for (Index k = 0; k < count; ++k) out[k] = sign * out[k] > cutoff_ ? sign * kInfinity : out[k];
}

}  // namespace warmlap
