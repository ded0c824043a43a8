#include "exact/transport/network.hpp"

#include "exact/simplex.hpp"
#include "exact/wide_integer.hpp"

namespace warmlap {

// The columns' arcs come first, since a tree that lacks a way from the root is best given theirs.
Network::Network(const Task& task, const Bounds& bounds)
    : task_(task),
      bounds_(bounds),
      root_(bounds.count(kOfRows) + bounds.count(kOfCols)),
      arcs_per_pair_(1 + bounds.pairs_are_full_at_one),
      root_arc_(root_),
      last_(bounds.count(kOfRows), kFree) {
  for (const int axis : {kOfCols, kOfRows}) {
    for (Index line = 0; line < bounds.count(axis); ++line) {
      root_arc_[node_of(axis, line)] = line_arcs_;
      line_arcs_ += has_both_costs(axis, line) ? 3 : 1,
          bounded_lines_ += has_both_costs(axis, line);
    }
  }
}

void Network::add(const Pair& pair) {
  if (pairs.size() >= std::size_t{kLongestSide} / 4) throw OutOfMemory{};
  previous_.push_back(std::exchange(last_[pair.row], Index(pairs.size())));
  pairs.push_back(pair), digits_.include(pair.cost);
}

void Network::fill_greedily(const Vector<Index>& order, const Vector<Flow> (&wanted)[2]) {
  Vector<Flow> left[] = {wanted[kOfRows], wanted[kOfCols]};
  for (const Index k : order) {
    Flow &of_row = left[kOfRows][pairs[k].row], &of_col = left[kOfCols][pairs[k].col];
    const Flow most = std::min(of_row, of_col),
               amount = bounds_.pairs_are_full_at_one ? Flow{most > 0} : most;
    of_row -= amount, of_col -= amount;
    if (amount > 0) tree_.push_back(arc_of(k));
    if (bounds_.pairs_are_full_at_one && amount == 0) tree_.push_back(arc_of(k) - 1);
  }
  for (const int axis : {kOfCols, kOfRows}) {
    for (Index line = 0; line < bounds_.count(axis); ++line) {
      const Index arc = root_arc_[node_of(axis, line)];
      const Flow unused = bounds_.most[axis][line] - wanted[axis][line] + left[axis][line];
      const bool has_both = has_both_costs(axis, line);
      if (has_both && unused < gap_of(axis, line)) tree_.push_back(arc + 1);
      if (has_both && unused > 0) tree_.push_back(arc + 2);
      if (unused > (has_both ? gap_of(axis, line) : 0)) tree_.push_back(arc);
    }
  }
}

void Network::solve(const RootCosts& costs, const std::function<void(const Test&)>& price) {
  Digits digits = digits_;
  for (const int axis : {kOfRows, kOfCols}) {
    digits.include(costs.spare[axis]);
    for (const double penalty : costs.penalty[axis]) digits.include(penalty);
  }
  const std::size_t nodes = root_ + 1 + bounded_lines_ + (arcs_per_pair_ - 1) * pairs.size();
  with_bits(bits_needed(digits, nodes),
            [&](auto zero) { solve_in<decltype(zero)>(costs, digits, price); });
}

template <class Number>
void Network::solve_in(const RootCosts& costs, const Digits& digits,
                       const std::function<void(const Test&)>& price) {
  const std::size_t nodes = root_ + 1 + bounded_lines_ + (arcs_per_pair_ - 1) * pairs.size();
  const Number wrong_way = Number::power_of_two(far_exponent(digits, nodes) + 1);
  Vector<Arc<Number>> arcs;
  Vector<Flow> demand(root_ + 1);
  arcs.reserve(arc_of(Index(pairs.size()))), demand.reserve(nodes);
  const auto lay = [&](Index from, Index to, double cost) {
    arcs.push_back({{from, to}, {Number(cost, digits.unit), wrong_way}});
  };
  const auto lay_bounded = [&](Index from, Index to, double cost, Flow most) {
    lay(to, Index(demand.size()), 0), lay(from, Index(demand.size()), cost);
    demand[to] -= most, demand.push_back(most);
  };
  for (const int axis : {kOfCols, kOfRows}) {
    for (Index line = 0; line < bounds_.count(axis); ++line) {
      const Index node = node_of(axis, line), from = axis ? root_ : node, to = axis ? node : root_;
      demand[node] += axis ? bounds_.most[axis][line] : -bounds_.most[axis][line];
      lay(from, to, bounds_.least[axis][line] > 0 ? costs.penalty[axis][line] : costs.spare[axis]);
      if (has_both_costs(axis, line)) lay_bounded(from, to, costs.spare[axis], gap_of(axis, line));
    }
  }
  for (const auto& [row, col, cost] : pairs) {
    bounds_.pairs_are_full_at_one ? lay_bounded(row, node_of(kOfCols, col), cost, 1)
                                  : lay(row, node_of(kOfCols, col), cost);
  }
  Simplex<Number, Flow> simplex(task_, arcs, std::move(demand), root_, tree_);
  simplex.solve(Index(arcs.size()));

  tree_ = simplex.tree(), flows.assign(pairs.size(), 0);
  double largest = 0;
  for (const int axis : {kOfRows, kOfCols}) {
    loads[axis].assign(bounds_.count(axis), 0), duals[axis].resize(bounds_.count(axis));
    for (Index line = 0; line < bounds_.count(axis); ++line) {
      const double potential = simplex.potential(node_of(axis, line)).to_double(digits.unit);
      duals[axis][line] = axis ? 0 - potential : potential;
      if (bounds_.most[axis][line] > 0) largest = std::max(largest, std::abs(potential));
    }
  }
  simplex.for_each_flow([&](Index arc, Flow flow) {
    const Index k = (arc - line_arcs_) / arcs_per_pair_;
    if (arc < line_arcs_ || arc != arc_of(k)) return;
    flows[k] = flow, loads[kOfRows][pairs[k].row] += flow, loads[kOfCols][pairs[k].col] += flow;
  });
  if (largest < std::ldexp(1, digits.unit + 51)) return price({});
  price([&](const Pair& pair) {
    return Number(pair.cost, digits.unit) <
           simplex.potential(pair.row) - simplex.potential(node_of(kOfCols, pair.col));
  });
}

}  // namespace warmlap
