#include "exact/digits.hpp"

#include "sources/part_reader.hpp"

namespace warmlap {
namespace {

// No cost has a digit below the last of the lowest. And by way of the first row and column, none is
// more than three distances, or nine squares.
void include_distances(const Task& task, Digits& digits) {
  const FullRows& source = *task.source.full();
  const Vector<double> zeros(source.cols);
  PartReader reader(task, zeros);
  double furthest = 2 * is_between_boxes(source.points()->metric);
  for (Index row = 0; row < source.rows; ++row) {
    for_each_allowed(reader.read(row, {std::numeric_limits<double>::denorm_min(), kPadding}),
                     [&](Index, double cost) {
                       if (cost > 0) digits.include(cost - std::nextafter(cost, 0.0));
                     });
    furthest = std::max(furthest, source.cost(row, 0));
  }
  for (Index col = 0; col < source.cols; ++col) furthest = std::max(furthest, source.cost(0, col));
  digits.include(std::min({9 * furthest, source.cutoff(), std::numeric_limits<double>::max()}));
}

}  // namespace

Digits digits_of_the_costs(const Task& task) {
  Digits digits;
  if (task.has_limit()) digits.include(task.limit);
  if (task.source.has_a_tree() && task.source.points())
    return include_distances(task, digits), digits;
  Vector<double> buffer;
  task.source.for_each_row(0, task.source.rows, buffer, [&](Index, const Row& row) {
    task.check(row, {0, true});
    for (Index k = 0; k < row.size; ++k) {
      if (cost_at(row, k) == -kInfinity) throw InvalidCost{};
    }
    for_each_allowed(row, [&](Index, double cost) { digits.include(cost); });
    task.interrupt.poll(kPadding * Count{row.size} + task.source.hidden_work());
  });
  return digits;
}

}  // namespace warmlap
