// Some rows of another source, with all of its columns.
#pragma once

#include "sources/row_source.hpp"

namespace warmlap {

class SomeRows final : public RowSource {
 public:
  SomeRows(RowSource& parent, Vector<Index> chosen)
      : RowSource(Index(chosen.size()), parent.cols, parent.sign),
        parent_(parent),
        chosen_(std::move(chosen)) {}

  // One at a time, as each may need the whole buffer.
  void read(Index first, Index, Vector<double>& buffer, Row* out) const override {
    parent_.read(chosen_[first], 1, buffer, out);
  }
  Index strip_rows() const override { return 1; }
  std::int64_t hidden_work() const override { return parent_.hidden_work(); }

  bool is_searchable() const override { return parent_.is_searchable(); }
  double lowest_possible_cost() const override { return parent_.lowest_possible_cost(); }
  Index most_from_a_query() const override { return parent_.most_from_a_query(); }
  void note_prices(const Vector<double>& price, Interrupt& interrupt) override {
    parent_.note_prices(price, interrupt);
  }
  Row search(Index row, const Vector<double>& price, Search& out) const override {
    return parent_.search(chosen_[row], price, out);
  }

 private:
  RowSource& parent_;
  const Vector<Index> chosen_;
};

}  // namespace warmlap
