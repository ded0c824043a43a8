#include "problems.hpp"
#include "sources/part_reader.hpp"
#include "sources/vectors/screen.hpp"

namespace warmlap {

TEST_CASE("a pair has one cost, whichever side is read and by whichever kernel") {
  Interrupt interrupt;
  for (const Index dimensions : {2, 12, 13, 31, 32, 128, 700}) {
    CAPTURE(dimensions);
    const Problem problem = points_problem(20, 400, dimensions, dimensions);
    const Settings settings;
    Stats stats;
    const Context context{settings, interrupt, stats};
    const Opened by_row(problem, context), by_col(problem, context, true);
    const FullRows &rows = *by_row.task.source.full(), &cols = *by_col.task.source.full();
    const Vector<double> zeros(400);
    PartReader reader(by_row.task, zeros);
    Vector<double> strip, single;
    Index differences = 0;
    rows.for_each_row(0, 20, strip, [&](Index index, const Row& row) {
      const Row alone = rows.row(index, single);
      for (Index col = 0; col < 400; ++col) {
        for (const double cost :
             {cost_at(alone, col), rows.cost(index, col), cols.cost(col, index)})
          differences += cost != cost_at(row, col);
      }
      for_each_allowed(reader.read_best(index),
                       [&](Index col, double cost) { differences += cost != cost_at(row, col); });
    });
    CHECK(differences == 0);
  }
}

TEST_CASE("a screen bounds every cost closely, however long its vectors") {
  constexpr Index kSide = 16;
  Interrupt interrupt;
  for (const Index dimensions : {13, 256, 257, 512, 1025, 16384}) {
    // Some vectors are all in one block, and some round the same way in every coordinate.
    Vector<double> both = random_numbers(2 * kSide * dimensions, dimensions);
    for (Index k = 0; k < 2 * kSide * dimensions; ++k) {
      const Index kind = k / dimensions % 4;
      both[k] = kind == 0   ? (k % dimensions < 9) * both[k] * 100
                : kind == 1 ? 1 + both[k] * 1e-7
                            : 2 * both[k] - 1;
    }
    for (const Metric metric : {Metric::kSquaredEuclidean, Metric::kDot}) {
      const MetricCosts points{{&both[0]}, {&both[kSide * dimensions]}, dimensions, metric};
      const auto source = open_rows({kSide, kSide, points}, false, 1, kInfinity, interrupt);
      for (const double sign : {1, -1}) {
        const Screen screen(kSide, kSide, sign, points, interrupt);
        Vector<std::int32_t> products(kSide * screen.padded_cols);
        Vector<double> bounds(screen.padded_cols);
        screen.multiply(0, kSide, products.data());
        double least_gap = kInfinity, widest_ordinary_gap = 0;
        for (Index row = 0; row < kSide; ++row) {
          screen.bound(row, &products[row * screen.padded_cols], bounds.data());
          for (Index col = 0; col < kSide; ++col) {
            const double gap = sign * (source->full()->cost(row, col) - bounds[col]);
            least_gap = std::min(least_gap, gap);
            if (row % 4 && col % 4) widest_ordinary_gap = std::max(widest_ordinary_gap, gap);
          }
        }
        CAPTURE(dimensions);
        CHECK(least_gap >= 0);
        CHECK(widest_ordinary_gap < 2e-3 * dimensions);
      }
    }
  }
}

}  // namespace warmlap
