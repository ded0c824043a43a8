// The rows of an expression. The plan has chosen how they are searched, if at all.
#pragma once

#include <mutex>

#include "sources/expressions/shifted_tree.hpp"
#include "sources/vectors/screened_search.hpp"

namespace warmlap {

// Its costs have their sign already.
class ExpressionRows final : public FullRows {
 public:
  ExpressionRows(const Costs& costs, double sign, double cutoff, Interrupt& interrupt);
  ExpressionRows(const ExpressionRows&) = delete;

  void read(Index first, Index count, Vector<double>& buffer, Row* out) const override;
  void pick(Index row, const Index* wanted, Index count, double* out) const override;
  bool may_be_shared() const override { return !has_routes(costs_); }
  std::int64_t hidden_work() const override { return cols * work_per_pair(evaluator_.expression); }
  std::optional<MetricCosts> tree_points() const override { return *leading_points(costs_); }
  const LinearBound* linear_bound() const override { return tree_ ? &tree_->bound : nullptr; }

  bool is_searchable() const override { return tree_ || screened_ || is_listed_; }
  bool has_a_tree() const override { return tree_.has_value(); }
  bool has_shortlists() const override { return screened_ && screened_->has_shortlists(); }
  std::unique_ptr<RowSource> open_shortlists() const override {
    return screened_->open_shortlists();
  }
  double lowest_possible_cost() const override;
  void note_prices(const Vector<double>& price, Interrupt& interrupt) override;
  Row search(Index row, const Vector<double>& price, Search& out) const override;

  // In the time of reading one entry.
  static std::int64_t work_per_pair(const Expression& expression);

 private:
  // A workspace that no other thread has, for as long as it lives.
  class Borrowed;

  void open_screens();

  const Costs costs_;
  const Evaluator evaluator_;
  bool is_listed_ = false;
  std::optional<Listing> listing_;  // From the first prices on.
  std::optional<ShiftedTree> tree_;
  std::optional<ScreenedSearch> screened_;
  mutable std::mutex mutex_;
  mutable Vector<std::unique_ptr<Evaluator::Workspace>> idle_;
};

}  // namespace warmlap
