// As many pairs as some listed ones allow, by the method of Dinic (1970), below a ceiling that may
// move.
#pragma once

#include "core/interrupt.hpp"
#include "core/problem.hpp"

namespace warmlap {

class MaxFlow {
 public:
  MaxFlow(Capacities capacities, Interrupt& interrupt);

  // None of them is listed yet. Those that are listed and cost `ceiling` or more are forgotten.
  void list(const Vector<Pair>& more, double ceiling);
  // Goes on from the pairs that it has, and returns how many it then has. All are below `ceiling`.
  Count fill_below(double ceiling);

  double worst_saturated() const;
  Vector<double> costs_between(double low, double high) const;

  // After a fill, no row with room can get beyond these, even by moving others.
  bool has_reached_row(Index row) const { return row_level_[row] >= 0; }
  bool has_reached_col(Index col) const { return col_level_[col] >= 0; }

  // Calls visit(col) for each of a row's listed pairs that is made, or for all of them.
  template <class Visit>
  void for_each_listed(Index row, bool only_saturated, Visit visit) const {
    for (std::size_t k = starts_[row]; k < starts_[row + 1]; ++k) {
      if (arcs_[k].is_saturated || !only_saturated) visit(arcs_[k].col);
    }
  }

 private:
  struct Arc {
    double cost;
    Index row;
    Index col;
    bool is_saturated;
  };

  void keep_flow_below(double ceiling);
  bool find_levels(double ceiling);
  bool augment_from(Index root, double ceiling);
  bool has_room(Index col) const { return Count(filled_[col]) < capacities_.cols[col]; }

  const Capacities capacities_;
  Interrupt& interrupt_;
  Vector<Arc> arcs_;  // By row, and then by cost.
  Vector<std::size_t> starts_;
  Vector<Count> residual_;

  // Each column's pairs that are made, as positions in `arcs_`.
  Vector<std::size_t> slots_, first_slot_;
  Vector<Index> filled_;

  // Of one phase.
  Vector<Index> row_level_, col_level_, next_slot_;
  Vector<std::size_t> next_arc_, path_;
};

}  // namespace warmlap
