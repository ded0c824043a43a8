#include "sources/expressions/listing.hpp"

#include <cmath>

namespace warmlap {

ListedPairs::ListedPairs(const Evaluator& evaluator) {
  Radii radii(evaluator.expression, evaluator.sign, evaluator.cutoff, Radii::kWithListedPairs);
  Vector<std::pair<const SparseCosts*, bool>> terms;
  for (Index k = 0; k < Index(evaluator.expression.nodes.size()); ++k) {
    const Node& node = evaluator.expression.nodes[k];
    if (node.kind == Node::Kind::kPairs) terms.push_back({node.costs.sparse(), radii.is_a_gate(k)});
  }
  for (Index row = 0; row < evaluator.rows; ++row) {
    for (const auto& [pairs, is_a_gate] : terms) {
      for (Count k = pairs->row_starts[row]; k < pairs->row_starts[row + 1]; ++k) {
        if (!is_a_gate || pairs->values[k] != kInfinity) cols_.push_back(pairs->cols[k]);
      }
    }
    if (terms.size() > 1) {
      std::sort(cols_.begin() + starts_.back(), cols_.end());
      cols_.erase(std::unique(cols_.begin() + starts_.back(), cols_.end()), cols_.end());
    }
    starts_.push_back(cols_.size());
  }
}

RowRadii::RowRadii(const Evaluator& evaluator) : evaluator_(evaluator) {
  const bool varies = evaluator.expression.has(
      [](const Node& node) { return node.goes_by_row() && !node.is_number(); });
  radii_.assign(varies ? evaluator.rows : 1, std::numeric_limits<double>::quiet_NaN());
  if (!varies) (*this)[0];
}

double RowRadii::operator[](Index row) const {
  double& radius = radii_[radii_.size() > 1 ? row : 0];
  if (std::isnan(radius)) {
    const Expression& expression = evaluator_.expression;
    radius = Radii(expression, evaluator_.sign, evaluator_.cutoff, Radii::kWithoutListedPairs)
                 .radius(expression.access.lead, row);
  }
  return radius;
}

Listing::Listing(const Evaluator& evaluator, Interrupt& interrupt)
    : evaluator_(evaluator),
      lead_(evaluator.expression.lead()),
      listed_(evaluator),
      radii_(evaluator) {
  if (lead_.has_classes()) {
    const Index* const classes = lead_.costs.dense()->cols;
    classes_ = 1 + *std::max_element(classes, classes + evaluator.cols);
    cols_by_class_ = {classes_, evaluator.cols, [&](Index col) { return classes[col]; }};
  } else if (const MetricCosts* points = lead_.costs.points()) {
    const auto& rows =
        static_cast<const MetricRows&>(evaluator.points_of(evaluator.expression.access.lead));
    zeros_.resize(evaluator.cols);
    tree_.emplace(points->col_points.doubles(), evaluator.cols, rows.columns(), kInfinity);
    tree_->bound(zeros_, interrupt);
  }
}

void Listing::list(Index row, Search& out, Evaluator::Workspace& work) const {
  Vector<Index>& cols = out.cols;
  cols.clear();
  if (const SparseCosts* pairs = lead_.costs.sparse()) {
    cols.assign(pairs->cols + pairs->row_starts[row], pairs->cols + pairs->row_starts[row + 1]);
  } else if (lead_.has_classes()) {
    list_by_class(row, cols);
  } else {
    if (tree_) {
      TreeView view = tree_->view();
      view.cutoff = radii_[row];
      const double* const point =
          lead_.costs.points()->row_points.doubles() + std::size_t(row) * view.columns.dimensions;
      const Found found = out.search_tree(view, point, zeros_.data(), {kInfinity});
      cols.assign(out.tree_cols.begin(), out.tree_cols.begin() + found.size);
    } else {
      evaluator_.routes_of(evaluator_.expression.access.lead, row).list_within(radii_[row], cols);
    }
    if (listed_[row].size()) {
      const auto is_listed = [&](Index col) { return listed_.has(row, col); };
      cols.erase(std::remove_if(cols.begin(), cols.end(), is_listed), cols.end());
      cols.insert(cols.end(), listed_[row].begin(), listed_[row].end());
    }
  }
  out.costs.resize(cols.size());
  evaluator_.pick(row, cols.data(), Index(cols.size()), out.costs.data(), work);
}

void Listing::list_by_class(Index row, Vector<Index>& cols) const {
  DenseCosts table = *lead_.costs.dense();
  table.cols = nullptr;
  const Index first = table.data ? 0 : table.rows[row];
  const Index end = table.data ? classes_ : std::min(first + 1, classes_);
  for (Index other = first; other < end; ++other) {
    if (!table.data || table.at(row, other) != kInfinity)
      cols.insert(cols.end(), cols_by_class_[other].begin(), cols_by_class_[other].end());
  }
}

}  // namespace warmlap
