#pragma once

#include "kernels/kernels.hpp"

namespace warmlap {

// Surveys rows against prices, and owns the memory that this takes. Belongs to one thread.
class Surveyor {
 public:
  explicit Surveyor(Index longest_row)
      : chunk_minima_(longest_row / kLanes * kPadding),
        chunks_(longest_row / kLanes),
        positions_(longest_row + 1) {}

  const Survey& survey(const Row& row, const Vector<double>& price, Pass pass) {
    turn_to(row, price);
    survey_.chunk_minima = chunk_minima_.data();
    survey_.chunks = chunks_.data();
    kernels_->survey(row, prices_, pass, survey_);
    return survey_;
  }

  BestTwo best_two(const Row& row, const Vector<double>& price, RowSummary& summary) {
    turn_to(row, price);
    return kernels_->best_two_of_row(row, prices_, summary);
  }

  // These are about the row last surveyed. They write to positions(), and return how many it holds.
  Index collect_below(double threshold) {
    return kernels_->collect_below(row_, prices_, survey_, threshold, positions());
  }
  Index fill_with_ties(Index size, Index wanted, double value, Index start) {
    return size + kernels_->collect_equal(row_, prices_, value, start % row_.size, wanted - size,
                                          positions() + size);
  }

  Index* positions() { return positions_.data(); }
  double price_at(Index position) const { return prices_[position]; }

 private:
  void turn_to(const Row& row, const Vector<double>& price) {
    row_ = row;
    prices_ = price.data();
    if (row.cols) {
      gathered_.resize(row.size);
      for (Index k = 0; k < row.size; ++k) gathered_[k] = price[row.cols[k]];
      prices_ = gathered_.data();
    }
  }

  const Kernels* kernels_ = &kernels();
  Vector<double> chunk_minima_;
  Vector<Chunk> chunks_;
  Vector<Index> positions_;
  Vector<double> gathered_;
  Row row_{};
  const double* prices_ = nullptr;
  Survey survey_{};
};

}  // namespace warmlap
