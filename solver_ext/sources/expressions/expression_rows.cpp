#include "sources/expressions/expression_rows.hpp"

namespace warmlap {
namespace {

// Whether each node most likely makes the whole rise, as 1, or fall, as -1.
Vector<double> directions(const Expression& expression, double sign) {
  const Vector<Node>& nodes = expression.nodes;
  const auto sign_of = [&](Index k) {
    return nodes[k].range.low + nodes[k].range.high < 0 ? -1 : 1;
  };
  Vector<double> direction(nodes.size(), sign);
  for (std::size_t k = nodes.size(); k-- > 0;) {
    const Node& node = nodes[k];
    if (node.is_term()) continue;
    const bool scales = node.op == Operator::kMultiply || node.op == Operator::kDivide;
    const bool inverts = node.op == Operator::kSubtract || node.op == Operator::kDivide;
    direction[node.left] = direction[k] * (scales ? sign_of(node.right) : 1);
    direction[node.right] = direction[k] * (scales ? sign_of(node.left) : 1) * (inverts ? -1 : 1);
  }
  return direction;
}

}  // namespace

class ExpressionRows::Borrowed {
 public:
  explicit Borrowed(const ExpressionRows& rows) : rows_(rows) {
    const std::lock_guard lock(rows.mutex_);
    if (rows.idle_.empty()) {
      // Giving it back must not need memory.
      rows.idle_.reserve(rows.idle_.capacity() + 1);
      work_ = std::make_unique<Evaluator::Workspace>(rows.evaluator_);
    } else {
      work_ = std::move(rows.idle_.back()), rows.idle_.pop_back();
    }
  }
  Borrowed(const Borrowed&) = delete;
  ~Borrowed() {
    const std::lock_guard lock(rows_.mutex_);
    rows_.idle_.push_back(std::move(work_));
  }

  Evaluator::Workspace& operator*() const { return *work_; }

 private:
  const ExpressionRows& rows_;
  std::unique_ptr<Evaluator::Workspace> work_;
};

ExpressionRows::ExpressionRows(const Costs& costs, double sign, double cutoff, Interrupt& interrupt)
    : FullRows(costs.rows, costs.cols, 1),
      costs_(costs),
      evaluator_(costs_, sign, cutoff, interrupt) {
  const Access& access = evaluator_.expression.access;
  if (access.kind == Access::kScreen) open_screens();
  const MetricCosts* const points = leading_points(costs);
  if (access.lead == kFree || (points && !points->is_arranged)) return;
  if (access.kind == Access::kTree) {
    if (auto bound = bound_linearly(costs_, access.lead, sign, kLinearSlack))
      tree_.emplace(evaluator_, std::move(*bound));
  }
  is_listed_ = !tree_;
}

void ExpressionRows::open_screens() {
  const Vector<Node>& nodes = evaluator_.expression.nodes;
  const Vector<double> direction = directions(evaluator_.expression, evaluator_.sign);
  Vector<ScreenedSearch::Term> terms;
  Vector<std::pair<Index, bool>> places;  // Each term's node, and whether it is bounded from below.
  for (Index k = 0; k < Index(nodes.size()); ++k) {
    if (!nodes[k].is_dear()) continue;
    if (!suits_a_screen(nodes[k].costs)) return;
    terms.push_back({*nodes[k].costs.points(), direction[k]}),
        places.push_back({k, direction[k] > 0});
  }
  screened_.emplace(*this, terms, [this, places](Index row, double* bounds, std::size_t stride) {
    const Borrowed work(*this);
    const double* own = bounds;
    for (const auto& [node, is_from_below] : places) {
      (is_from_below ? (*work).given[node].low : (*work).given[node].high) = own;
      own += stride;
    }
    evaluator_.bound(row, nullptr, cols, bounds, *work);
    for (const auto& [node, unused] : places) (*work).given[node] = {};
  });
}

void ExpressionRows::read(Index first, Index count, Vector<double>& buffer, Row* out) const {
  const std::size_t size = cols;
  buffer.resize(std::max(buffer.size(), count * size));
  evaluator_.read(first, count, buffer.data(), size, *Borrowed(*this));
  for (Index k = 0; k < count; ++k) out[k] = {&buffer[k * size], nullptr, cols, false, 1};
}

void ExpressionRows::pick(Index row, const Index* wanted, Index count, double* out) const {
  evaluator_.pick(row, wanted, count, out, *Borrowed(*this));
}

double ExpressionRows::lowest_possible_cost() const {
  if (is_listed_) return kInfinity;
  const Range range = evaluator_.expression.root().range;
  return evaluator_.sign > 0 ? range.low : -range.high;
}

void ExpressionRows::note_prices(const Vector<double>& price, Interrupt& interrupt) {
  if (tree_) tree_->note_prices(price, interrupt);
  if (screened_) screened_->note_prices(price, interrupt);
  if (is_listed_ && !listing_) listing_.emplace(evaluator_, interrupt);
}

Row ExpressionRows::search(Index row, const Vector<double>& price, Search& out) const {
  if (screened_) return screened_->search(row, price, out);
  if (tree_) {
    tree_->search(row, price, out, *Borrowed(*this));
  } else {
    listing_->list(row, out, *Borrowed(*this));
    out.floor = kInfinity;
    out.entries_read = kLanes + out.cols.size() * (1 + work_per_pair(evaluator_.expression));
  }
  return out.as_row();
}

std::int64_t ExpressionRows::work_per_pair(const Expression& expression) {
  std::int64_t work = expression.nodes.size() / 2;
  for (const Node& node : expression.nodes) {
    if (node.costs.points()) work += node.costs.points()->dimensions / kSubtractedPerEntry;
  }
  return work;
}

}  // namespace warmlap
