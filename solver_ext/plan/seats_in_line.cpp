#include "plan/seats_in_line.hpp"

#include <numeric>

#include "core/stopwatch.hpp"
#include "exact/line.hpp"
#include "prices/order.hpp"
#include "sources/derived.hpp"

namespace warmlap {
namespace {

// For each row and column, on average. This bounds the memory.
constexpr Count kMostSeats = 16;

std::vector<Index> seats_of(const std::vector<Index>& order, const std::vector<Count>& capacities) {
  std::vector<Index> seats;
  for (const Index member : order) seats.insert(seats.end(), capacities[member], member);
  return seats;
}

std::vector<Index> counting_to(Index size) {
  std::vector<Index> numbers(size);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

}  // namespace

bool can_line_up_seats(const Task& task, const Capacities& capacities) {
  if (task.has_exit() || !capacities.has_a_side_of_singles()) return false;
  const Count seats = Capacities::total(capacities.rows) + Capacities::total(capacities.cols);
  const Count most = kMostSeats * (Count{task.source.rows} + task.source.cols);
  return seats <= std::min<Count>(most, kLongestSide);
}

Seed seed_from_seats_in_line(const Task& task, const Capacities& capacities, const Sample& sample) {
  Stopwatch watch(task.stats.seed_seconds);
  const Order order = order_along_the_line(task, sample);
  const Block seats{seats_of(order.rows, capacities.rows), seats_of(order.cols, capacities.cols)};
  const bool is_turned = seats.rows.size() > seats.cols.size();
  BlockRows source(task, seats, is_turned, kInfinity);
  Matching matching(source.rows, source.cols);
  match_in_order(task.on(source), counting_to(source.rows), counting_to(source.cols), matching);
  Answer answer = answer_of(std::move(matching), kInfinity);
  if (is_turned) answer.transpose();

  Seed seed{std::vector<double>(task.source.rows), std::vector<double>(task.source.cols)};
  for (std::size_t k = 0; k < seats.cols.size(); ++k) seed.v[seats.cols[k]] = answer.v[k];
  for (std::size_t k = 0; k < seats.rows.size(); ++k) {
    seed.u[seats.rows[k]] = answer.u[k];
    if (const Index seat = answer.col_of_row[k]; seat >= 0)
      seed.pairs.push_back({seats.rows[k], seats.cols[seat], answer.pair_cost[k]});
  }
  return seed;
}

}  // namespace warmlap
