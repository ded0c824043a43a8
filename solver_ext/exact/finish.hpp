// The exact finish over candidate lists: from any prices and pairs to optimal ones.
#pragma once

#include "exact/augment.hpp"
#include "lists/candidates.hpp"

namespace warmlap {

class Finish {
 public:
  Finish(const Task& task, Candidates& lists, Matching& matching)
      : task_(task), lists_(lists), matching_(matching), search_(task, lists, matching) {}

  // Starts afresh, so every list is made anew. Returns false if it had to turn `first` down.
  bool scan(Vector<double> price, const FirstScan* first = nullptr);
  // Adopts those of a guess's pairs that are allowed and do not clash. They need not be tight.
  void adopt_pairs(const Vector<Pair>& pairs);

  // Releases each row whose pair is not tight, and gives free rows what tight pairs it can.
  // Returns how many of those rows had a choice.
  Index keep_tight_pairs();

  // With every pair tight, matches the free rows by shortest paths. Returns false if that overran
  // `budget`, in search steps per row. Throws HallViolator and Overflow.
  bool augment(double budget);

 private:
  bool match_greedily(Index row);
  double dummy() const { return task_.limit - matching_.top; }

  const Task& task_;
  Candidates& lists_;
  Matching& matching_;
  PathSearch search_;
};

}  // namespace warmlap
