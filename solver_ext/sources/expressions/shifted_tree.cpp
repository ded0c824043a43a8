#include "sources/expressions/shifted_tree.hpp"

#include <cmath>

namespace warmlap {
namespace {

// Working an expression out at a chosen pair takes as long as reading this many entries a node.
constexpr std::int64_t kEntriesPerNode = 2;

}  // namespace

ShiftedTree::ShiftedTree(const Evaluator& evaluator, LinearBound bound)
    : bound(std::move(bound)),
      evaluator_(evaluator),
      term_(evaluator.expression.access.lead),
      points_(static_cast<const MetricRows&>(evaluator.points_of(term_))),
      listed_(evaluator),
      radii_(evaluator) {}

void ShiftedTree::note_prices(const Vector<double>& price, Interrupt& interrupt) {
  noted_.assign(price.begin(), price.begin() + evaluator_.cols);
  Vector<double> shifted(noted_.size());
  for (std::size_t k = 0; k < bound.cols.size(); ++k) {
    if (k == trees_.size()) {
      trees_.emplace_back(points_.points()->col_points.doubles(), evaluator_.cols,
                          points_.columns(), kInfinity);
    }
    for (std::size_t col = 0; col < shifted.size(); ++col)
      shifted[col] = (price[col] - bound.cols[k][col]) * (1 / bound.weight);
    trees_[k].bound(shifted, interrupt);
  }
}

// The other terms may push what the tree has found past its floor. It is then asked for more.
void ShiftedTree::search(Index row, const Vector<double>& price, Search& out,
                         Evaluator::Workspace& work) const {
  const Query& asked = out.query;
  out.entries_read = 0;
  Vector<double>& reduced = out.bounds;
  for (Query query = asked;;) {
    const std::size_t from_a_leaf = answer(row, query, price, out, work);
    if (!asked.beyond || out.is_cut_short || out.floor >= asked.cap) return;
    reduced.clear();
    Index enough = 0;
    for (std::size_t k = 0; k < out.cols.size(); ++k) {
      const double each = out.costs[k] - price[out.cols[k]];
      if (each < asked.reach || !(each < kInfinity)) continue;
      reduced.push_back(each), enough += each <= out.floor;
    }
    if (enough >= asked.beyond) return;
    // Going twice as far from the nearest takes few searches, however many columns are forbidden.
    double nearest = out.floor;
    for (std::size_t k = 0; k < from_a_leaf; ++k) {
      const Index col = out.cols[k];
      nearest = std::min(nearest,
                         bound.weight * out.tree_costs[k] + bound.offsets(row, col) - price[col]);
    }
    double further = std::max(out.floor + (out.floor - nearest), asked.reach);
    query.beyond = kPadding;
    if (Index(reduced.size()) >= asked.beyond) {
      std::nth_element(reduced.begin(), reduced.begin() + asked.beyond - 1, reduced.end());
      if (reduced[asked.beyond - 1] <= further)
        further = reduced[asked.beyond - 1], query.beyond = 0;
    }
    query.reach = further;
  }
}

// Returns how many of the columns, which come first, are the tree's.
std::size_t ShiftedTree::answer(Index row, const Query& query, const Vector<double>& price,
                                Search& out, Evaluator::Workspace& work) const {
  TreeView view = trees_[bound.class_of(row)].view();
  view.shifts = bound.cols[bound.class_of(row)].data(), view.scale = 1 / bound.weight;
  view.cutoff = bound.rows[row] < kInfinity ? radii_[row] : -1;
  const Query shifted{in_the_tree(row, query.reach), query.beyond, in_the_tree(row, query.cap),
                      query.district};
  const Found found = out.search_tree(view, points_.row_point(row), price.data(), shifted);
  out.floor = from_the_tree(row, found.floor), out.is_cut_short = found.is_cut_short;
  std::size_t size = 0;
  for (Index k = 0; k < found.size; ++k) {
    out.tree_cols[size] = out.tree_cols[k], out.tree_costs[size] = out.tree_costs[k];
    size += !listed_[row].size() || !listed_.has(row, out.tree_cols[k]);
  }
  out.cols.assign(out.tree_cols.begin(), out.tree_cols.begin() + size), out.costs.resize(size);
  evaluator_.pick_given(term_, out.tree_costs.data(), row, out.cols.data(), Index(size),
                        out.costs.data(), work);
  if (listed_[row].size()) add_listed_pairs(row, out, work);
  out.entries_read +=
      found.entries_read + kEntriesPerNode * out.cols.size() * evaluator_.expression.nodes.size();
  return size;
}

// One outside the district only lowers the floor, by a price that may have fallen since.
void ShiftedTree::add_listed_pairs(Index row, Search& out, Evaluator::Workspace& work) const {
  const Buckets::Members listed = listed_[row];
  std::size_t size = out.cols.size();
  out.cols.insert(out.cols.end(), listed.begin(), listed.end()), out.costs.resize(out.cols.size());
  evaluator_.pick(row, listed.begin(), listed.size(), &out.costs[size], work);
  for (std::size_t k = size; k < out.cols.size(); ++k) {
    const Index col = out.cols[k];
    if (out.query.district.has(col)) {
      out.cols[size] = col, out.costs[size++] = out.costs[k];
    } else if (out.costs[k] - noted_[col] < out.floor) {
      out.floor = out.costs[k] - noted_[col], out.is_cut_short = true;
    }
  }
  out.cols.resize(size), out.costs.resize(size);
}

// Each of these two errs to the safe side, and the first by more. So a level that goes there and
// back is no lower than it was.
double ShiftedTree::in_the_tree(Index row, double level) const {
  if (std::isinf(level) || bound.rows[row] == kInfinity) return level;
  const double margin = 4 * kLinearSlack * (std::abs(level) + std::abs(bound.rows[row]));
  return (level - bound.rows[row] + margin + kUnderflow) / bound.weight;
}

double ShiftedTree::from_the_tree(Index row, double level) const {
  if (bound.rows[row] == kInfinity) return kInfinity;
  if (std::isinf(level)) return level;
  const double own = bound.weight * level;
  return own + bound.rows[row] - kLinearSlack * (std::abs(own) + std::abs(bound.rows[row]));
}

}  // namespace warmlap
