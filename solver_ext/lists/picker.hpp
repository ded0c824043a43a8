// Picks a row's best columns, however many are wanted. Belongs to one thread.
#pragma once

#include "sources/surveyor.hpp"
#include "sources/task.hpp"

namespace warmlap {

// A searchable source is told the prices again after this many queries for each row.
constexpr double kQueriesPerNote = 0.25;

struct Offer {
  double reduced;
  double cost;
  Index col;
};

// Each read checks the costs. A price of minus infinity hides a column.
class Picker {
 public:
  Picker(const Task& task, const Vector<double>& price)
      : task_(task), price_(price), surveyor_(task.source.cols) {}

  // After any price has risen.
  void note_prices();
  // Now and then, with no column hidden. Searches grow as prices fall away from those last noted.
  void catch_up() {
    if (queries_ > kQueriesPerNote * task_.source.rows) note_prices();
  }

  // Calls visit(index) for each row. A pick from that row then finds it read already.
  template <class Visit>
  void sweep(Visit visit) {
    const auto visit_read = [&](Index index, const Row& row) {
      swept_ = &row;
      visit(index);
      swept_ = nullptr;
    };
    if (!task_.source.is_searchable())
      return task_.source.for_each_row(0, task_.source.rows, buffer_, visit_read);
    for (Index index = 0; index < task_.source.rows; ++index) visit(index);
  }

  // In any order it may give a few more, which is quicker.
  enum Order { kBestFirst, kInAnyOrder };
  // The best `count`, or all if there are fewer. Returns a floor for the others.
  double pick(Index row, Index count, Order order = kBestFirst);
  // Every column whose reduced cost is below `level`, in no order.
  void pick_below(Index row, double level);

  Vector<Offer> offers;
  double lowest_cost = kInfinity;  // No row that has been read has a lower one.
  double lowest_of_the_last_row = kInfinity;

 private:
  Row read(Index row, bool may_query, double& floor);
  void check(const Row& row, RowSummary summary);
  void take(const Row& row, Index count);

  const Task& task_;
  const Vector<double>& price_;
  Surveyor surveyor_;
  Vector<double> buffer_;
  Search search_;
  const Row* swept_ = nullptr;
  bool is_searched_ = false;  // The last row.
  std::uint32_t reads_ = 0;
  Index rereads_ = 0;
  Index queries_ = 0;
};

}  // namespace warmlap
