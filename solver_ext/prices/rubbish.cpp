#include "prices/rubbish.hpp"

#include <cmath>
#include <functional>

namespace warmlap {

Rubbish::Rubbish(const Task& task) : task_(task), random_(task.source.rows + task.source.cols) {
  random_.seed(random_() + std::hash<double>()(any_cost() + any_cost()));
}

Vector<double> Rubbish::costs() {
  Vector<double> costs(random_() % 5);
  for (double& cost : costs) cost = coin() ? any_cost() : any_number();
  return costs;
}

Guess Rubbish::guess() {
  Guess guess{Vector<double>(task_.source.cols), {}, any_number()};
  for (double& price : guess.price) price = any_number();
  for (Index row = coin() ? task_.source.rows : 0; row-- > 0;) {
    while (random_() % 4) guess.pairs.push_back({row, Index(random_() % task_.source.cols), 0});
  }
  return guess;
}

void Rubbish::trade(Market& market) {
  for (Index turn = 0; turn < 2 * task_.source.rows; ++turn) {
    const Index row = random_() % task_.source.rows;
    market.release(row);
    if (coin()) market.rescan(row);
    if (const Index size = market.lists[row].size; size && random_() % 8) {
      market.take(row, random_() % size, any_number());
    } else {
      market.take_dummy(row);
    }
  }
  if (coin()) market.lower_top_to(any_number());
}

double Rubbish::any_cost() {
  const Row row = task_.source.row(random_() % task_.source.rows, buffer_);
  return row.size ? cost_at(row, random_() % row.size) : 0;
}

double Rubbish::any_number() {
  constexpr double kAbsurd[] = {kInfinity, -kInfinity, NAN, 1e300, -1e300};
  if (random_() % 32 == 0) return kAbsurd[random_() % std::size(kAbsurd)];
  return (any_cost() - any_cost()) * std::uniform_real_distribution(0., 2.)(random_);
}

}  // namespace warmlap
