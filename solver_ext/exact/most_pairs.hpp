// As many pairs as some listed ones allow, by Dinic's method, below a ceiling that may move.
#pragma once

#include <vector>

#include "core/interrupt.hpp"
#include "core/problem.hpp"

namespace warmlap {

class MostPairs {
 public:
  MostPairs(Capacities capacities, Interrupt& interrupt);

  // None of them is listed yet. Those that are listed and cost `ceiling` or more are forgotten.
  void list(const std::vector<Pair>& more, double ceiling);
  // Goes on from the pairs that it has, and returns how many it then has. All are below `ceiling`.
  Count fill_below(double ceiling);

  double worst_made() const;
  std::vector<double> costs_between(double low, double high) const;

  // After a fill, no row with room can get beyond these, even by moving others.
  bool has_reached_row(Index row) const { return row_level_[row] >= 0; }
  bool has_reached_col(Index col) const { return col_level_[col] >= 0; }

  // Calls visit(col) for each of a row's listed pairs that is made, or for all of them.
  template <class Visit>
  void for_each_listed(Index row, bool only_made, Visit visit) const {
    for (std::size_t k = starts_[row]; k < starts_[row + 1]; ++k) {
      if (links_[k].is_made || !only_made) visit(links_[k].col);
    }
  }

 private:
  struct Link {
    double cost;
    Index row;
    Index col;
    bool is_made;
  };

  void seat_those_below(double ceiling);
  bool find_levels(double ceiling);
  bool augment_from(Index root, double ceiling);
  bool has_room(Index col) const { return Count(seated_[col]) < capacities_.cols[col]; }

  const Capacities capacities_;
  Interrupt& interrupt_;
  std::vector<Link> links_;  // By row, and then by cost.
  std::vector<std::size_t> starts_;
  std::vector<Count> row_room_;

  // Each column's pairs that are made, as positions in `links_`.
  std::vector<std::size_t> seats_, first_seat_;
  std::vector<Index> seated_;

  // Of one phase.
  std::vector<Index> row_level_, col_level_, next_seat_;
  std::vector<std::size_t> next_link_, path_;
};

}  // namespace warmlap
