#include "problems.hpp"
#include "sources/part_reader.hpp"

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

}  // namespace warmlap
