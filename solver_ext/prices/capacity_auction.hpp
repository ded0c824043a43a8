// An auction for rows and columns that may have several partners, after Bertsekas and Castanon,
// "The auction algorithm for the transportation problem" (1989). A bid is the lowest price at which
// a row would keep a column. A column with too many holders drops the weakest, and its price falls
// to the weakest bid that is left.
#pragma once

#include "lists/guess.hpp"
#include "lists/picker.hpp"
#include "prices/schedule.hpp"

namespace warmlap {

class CapacityAuction final : public Bidding {
 public:
  // `price` has the top at zero, or is empty.
  CapacityAuction(const Task& task, const Capacities& capacities, Vector<double> price);

  bool run_phase(double epsilon, Budget budget) override;
  bool has_settled(double change) const override;
  double resolution() const override;

  // The prices stay uneven by epsilon, so left to themselves, tied rows would all choose the same
  // few columns.
  bool has_many_ties() const;
  // The cure. Returns false if it gives up.
  bool tighten();
  Guess guess(bool with_pairs) const;

 private:
  struct Candidate {
    double cost;
    Index col;
  };
  struct Bidder {
    Vector<Candidate> list;  // Those that it holds come first.
    Index held = 0;
    Index free = 0;  // The rest of its capacity is at the dummy column.
    double floor = -kInfinity;
  };
  struct Bid {
    double price;
    Index row;
    bool operator<(const Bid& other) const { return price < other.price; }
  };

  struct Holdings;

  void measure();
  double cost() const;
  double coarsest_end() const;
  BestTwo best_two(const Bidder& bidder) const;
  template <class Pick>
  void without_held(const Bidder& bidder, Pick pick);
  void rescan(Index row);
  void renew_bids();
  void bid(Index row);
  void drop_weakest(Index col);
  bool lower_top(double step);
  double lowest_price_with_room() const;
  void wake(Index row);
  double dummy() const { return limit_ - top_; }

  const Capacities& capacities_;
  Vector<double> price_;
  double top_ = 0;
  double limit_ = kInfinity;  // Without one, an infeasible problem's prices would fall for ever.
  Picker picker_;
  Vector<Bidder> bidders_;
  Vector<Vector<Bid>> bids_;  // By column: a heap, with the weakest on top.
  Vector<Index> waiting_;     // The rows with capacity free.
  Vector<char> is_waiting_;
  Vector<double> hidden_;
  double cost_before_ = 0;  // The last phase.
  Count work_ = 0;          // In bids.
};

}  // namespace warmlap
