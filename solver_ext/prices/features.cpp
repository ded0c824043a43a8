#include "prices/features.hpp"

#include <algorithm>
#include <cmath>

#include "sources/row_source.hpp"
#include "sources/surveyor.hpp"

namespace warmlap {
namespace {

enum Statistic { kMax, kMean, kStd, kEntropy, kNearBest, kColumnsWon, kRankMean, kRankStd };

// A cost is near the best when it is within this share of it.
constexpr double kNear = 0.1;

// Ranks a row against evenly spaced others, in evenly spaced columns.
class Ranker {
 public:
  Ranker(const RowSource& source, const Normaliser& normaliser)
      : rows_(std::min(source.rows, kRankSample)), cols_(std::min(source.cols, kRankSample)) {
    for (Index k = 0; k < cols_; ++k) at_[k] = std::int64_t{k} * source.cols / cols_;
    Vector<double> buffer;
    for (Index s = 0; s < rows_; ++s) {
      const Row row = source.row(std::int64_t{s} * source.rows / rows_, buffer);
      for (Index k = 0; k < cols_; ++k)
        samples_[s * kRankSample + k] = normaliser(cost_at(row, at_[k]));
    }
  }

  void rank(const float* values, float* statistics) const {
    float own[kRankSample] = {};
    Index below[kRankSample], sum = 0, squares = 0;
    for (Index k = 0; k < cols_; ++k) own[k] = values[at_[k]];
    kernels().count_below(samples_, rows_, own, below);
    for (Index k = 0; k < cols_; ++k) sum += below[k], squares += below[k] * below[k];
    statistics[kRankMean] = double(sum) / (cols_ * rows_);
    statistics[kRankStd] = std::sqrt(squares * cols_ - sum * sum) / (cols_ * rows_);
  }

 private:
  const Index rows_, cols_;
  Index at_[kRankSample];
  float samples_[kRankSample * kRankSample] = {};
};

void find_lowest(const Row& row, const float* values, const Normaliser& normaliser, Index top_k,
                 const Vector<double>& no_prices, Surveyor& surveyor, float* out) {
  const Survey& survey = surveyor.survey(row, no_prices, Pass::kFirstUnpriced);
  const double threshold = kernels().ranked(survey.lane_minima, top_k - 1);
  const Index count = surveyor.collect_below(threshold);
  // Few beyond top_k are below the threshold, so insertion is the fastest sort.
  std::fill_n(out, top_k, normaliser(threshold));
  for (Index k = 0; k < count; ++k) {
    const float value = values[surveyor.positions()[k]];
    for (Index at = top_k - 1; at > 0; --at)
      out[at] = std::max(out[at - 1], std::min(out[at], value));
    out[0] = std::min(out[0], value);
  }
}

void describe(Vector<float>& values, Index size, float low, const Normaliser& normaliser,
              float* statistics) {
  std::fill(values.begin() + size, values.end(), low);
  const Index padding = Index(values.size()) - size;
  const double near = kNear * std::abs(low + normaliser.centre * normaliser.inverse_scale);
  const RowMoments sums =
      kernels().row_moments(values.data(), Index(values.size()), low,
                            std::min(near, normaliser.highest - normaliser.lowest));
  const double mean = sums.rises / size, weights = sums.weights - padding;
  statistics[kMax] = low + sums.range;
  statistics[kMean] = low + mean;
  statistics[kStd] = std::sqrt(std::max(sums.squares / size - mean * mean, 0.0));
  statistics[kEntropy] = std::log(weights) + sums.weighted_rises / weights;
  statistics[kNearBest] = (sums.near_best - padding) / size;
  statistics[kColumnsWon] = 0;
}

}  // namespace

void row_statistics(const Costs& costs, bool transposed, double sign, const Normaliser& normaliser,
                    Index top_k, Interrupt& interrupt, float* statistics, float* lowest) {
  const auto source = open_rows(costs, transposed, sign, kInfinity, interrupt);
  const Index cols = source->cols, padded = round_up(cols, kLanes);
  const Ranker ranker(*source, normaliser);
  const Vector<double> no_prices(cols);
  Vector<float> values(padded), column_minima(padded, kInfinity);
  Vector<Index> holders(padded);
  Vector<double> buffer;
  Surveyor surveyor(cols);
  source->for_each_row(0, source->rows, buffer, [&](std::int64_t index, const Row& row) {
    float *own = statistics + index * kRowStatistics, *own_lowest = lowest + index * top_k;
    kernels().normalise_row(row, normaliser, values.data());
    find_lowest(row, values.data(), normaliser, top_k, no_prices, surveyor, own_lowest);
    describe(values, cols, own_lowest[0], normaliser, own);
    ranker.rank(values.data(), own);
    kernels().lower_column_minima(values.data(), padded, index, column_minima.data(),
                                  holders.data());
    interrupt.poll(4 * std::int64_t{cols});
  });
  for (Index col = 0; col < cols; ++col) {
    ++statistics[std::int64_t{holders[col]} * kRowStatistics + kColumnsWon];
  }
}

}  // namespace warmlap
