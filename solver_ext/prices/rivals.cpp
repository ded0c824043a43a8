#include "prices/rivals.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "core/stopwatch.hpp"
#include "sources/part_reader.hpp"
#include "sources/surveyor.hpp"

namespace warmlap {

double count_rivals(const Task& task, const Vector<double>& price, Look look, double enough) {
  Stopwatch watch(task.stats.seed_seconds);
  const RowSource& source = task.source;
  const Index sampled = std::min(source.rows, Index(int(look) * std::sqrt(source.rows)));
  // Neighbouring rows may be alike, and an evenly spaced sample would never see two of them clash.
  Vector<Index> order(source.rows), admirers(source.cols);
  std::iota(order.begin(), order.end(), 0);
  std::minstd_rand random;
  PartReader reader(task, price);
  Surveyor surveyor(source.cols);
  double rivals = 0;
  for (Index k = 0; k < sampled && rivals <= enough; ++k) {
    std::swap(order[k], order[k + random() % (source.rows - k)]);
    const Row row = reader.read_best(order[k]);
    const double best = surveyor.survey(row, price, Pass::kLater).lowest_reduced_cost;
    if (best < task.limit && surveyor.collect_below(std::nextafter(best, kInfinity)) == 1) {
      const Index clashes = admirers[col_at(row, *surveyor.positions())]++;
      if (clashes) rivals += clashes * 2.0 * source.rows / (sampled * (sampled - 1.0));
    }
  }
  return rivals;
}

double count_rivals(const Sample& sample) {
  Index admirers[kSampleSide] = {}, clashes = 0;
  for (auto row = sample.costs.begin(); row != sample.costs.end(); row += sample.side()) {
    clashes += admirers[std::min_element(row, row + sample.side()) - row]++;
  }
  return clashes ? 2.0 * clashes / sample.side() : 0;
}

}  // namespace warmlap
