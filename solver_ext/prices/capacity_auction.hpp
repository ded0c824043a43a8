// An auction for rows and columns that may have several partners. A bid is the lowest price at
// which a row would keep a column. A column with too many holders drops the weakest, and its price
// falls to the weakest bid that is left.
#pragma once

#include <vector>

#include "lists/outlook.hpp"
#include "lists/picker.hpp"

namespace warmlap {

class CapacityAuction {
 public:
  // Of the costs, as `Scales` has them.
  struct Measures {
    double gap = 0;
    double spread = 0;
    double widest = 0;  // Range of a row. This and the next leave stand-ins out.
    double highest = 0;
  };

  // `price` has the top at zero, or is empty.
  CapacityAuction(const Task& task, const Capacities& capacities, std::vector<double> price);

  // Returns false if it took more than this many bids for each pair.
  bool run_phase(double epsilon, double budget);
  // Of the pairs that are held, each less the limit.
  double cost() const;
  // Those that like their whole list as much as what they hold. The prices stay uneven by epsilon,
  // so left to themselves these would all choose the same few columns.
  double share_of_tied_rows() const;
  // The cure: lowers each price that tempts a row away. That ends only if the pairs are optimal.
  // Returns false if it gives up.
  bool level();
  Outlook outlook(bool with_pairs) const;

  Measures measures;
  double limit = kInfinity;  // Without one, an infeasible problem's prices would fall for ever.

 private:
  struct Candidate {
    double cost;
    Index col;
  };
  struct Bidder {
    std::vector<Candidate> list;  // Those that it holds come first.
    Index held = 0;
    Index free = 0;  // The rest of its capacity is at the exit.
    double floor = -kInfinity;
  };
  struct Bid {
    double price;
    Index row;
    bool operator<(const Bid& other) const { return price < other.price; }
  };

  void measure();
  BestTwo best_two(const Bidder& bidder) const;
  template <class Pick>
  void without_held(const Bidder& bidder, Pick pick);
  void rescan(Index row);
  void renew_bids();
  void bid(Index row);
  void drop_weakest(Index col);
  bool lower_top(double step);
  double lowest_price_with_room() const;
  double level_for(Index row);
  void lower_price(Index col, double price);
  void wake(Index row);
  double exit() const { return limit - top_; }

  const Task& task_;
  const Capacities& capacities_;
  std::vector<double> price_;
  double top_ = 0;
  Picker picker_;
  std::vector<Bidder> bidders_;
  std::vector<std::vector<Bid>> bids_;  // By column: a heap, with the weakest on top.
  std::vector<Index> waiting_;          // The rows with capacity free, or with prices to level.
  std::vector<char> is_waiting_;
  std::vector<double> hidden_;
  double epsilon_ = 0;
  Count work_ = 0;  // In bids.
};

}  // namespace warmlap
