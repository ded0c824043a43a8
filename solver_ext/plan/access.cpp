#include "plan/access.hpp"

#include <random>

#include "core/select.hpp"
#include "plan/shape.hpp"
#include "sources/expressions/expression_rows.hpp"

namespace warmlap {
namespace {

constexpr Index kSampledRows = 16, kSampledCols = 128;

// The same pairs for each thing that is estimated.
class Sampler {
 public:
  Sampler(const Problem& problem, const Context& context, bool by_columns)
      : costs_(by_columns ? transposed(problem.costs, context.interrupt) : problem.costs),
        evaluator_(costs_, problem.sign, std::min(problem.cutoff, problem.cost_limit),
                   context.interrupt),
        radii_(evaluator_.expression, problem.sign, evaluator_.cutoff, Radii::kWithoutListedPairs) {
    std::minstd_rand random;
    for (Index& row : rows_) row = random() % costs_.rows;
    for (Index& col : cols_) col = random() % costs_.cols;
  }

  bool is_a_gate(Index term) const {
    return Radii(evaluator_.expression, evaluator_.sign, evaluator_.cutoff, Radii::kWithListedPairs)
        .is_a_gate(term);
  }

  // Of the pairs, as a listing by this term would leave them. One if it is no gate.
  double share_listed_by(Index term) {
    const Node& node = evaluator_.expression.nodes[term];
    if (node.costs.points()) {
      return share_of([&](Index row, double* lengths) {
        evaluator_.points_of(term).pick(row, cols_, kSampledCols, lengths);
        const double radius = radii_.radius(term, row);
        return [=](Index k) { return lengths[k] <= radius; };
      });
    }
    if (!is_a_gate(term)) return 1;
    if (node.costs.sparse()) return node.costs.entries() / costs_.entries();
    const DenseCosts& table = *node.costs.dense();
    return share_of([&](Index row, double*) {
      return [&, row](Index k) {
        return table.data ? table.at(row, cols_[k]) != kInfinity
                          : table.rows[row] == table.cols[cols_[k]];
      };
    });
  }

  // As the cheap terms leave them.
  double share_in_doubt() {
    Evaluator::Workspace work(evaluator_);
    return share_of([&](Index row, double* bounds) {
      evaluator_.bound(row, cols_, kSampledCols, bounds, work);
      return [=](Index k) { return bounds[k] != kInfinity; };
    });
  }

  // A search on roads covers an area. This is only to compare the two sides by.
  double area_searched(Index term) {
    double area = 0;
    for (const Index row : rows_) {
      const double radius = std::clamp(radii_.radius(term, row), 0.0, 1e100);
      area += radius * radius;
    }
    return area * costs_.rows;
  }

  // How far a typical cost is above its linear bound, over the term's own part in it.
  double looseness(Index term) {
    const std::optional<LinearBound> bound = bound_linearly(costs_, term, evaluator_.sign, 0);
    if (!bound) return kInfinity;
    if (!bound->has_other_terms) return 0;
    const Evaluator uncut(costs_, evaluator_.sign, kInfinity, interrupt_);
    Evaluator::Workspace work(uncut);
    Vector<double> gaps, parts;
    for (const Index row : rows_) {
      double lengths[kSampledCols], costs[kSampledCols];
      uncut.points_of(term).pick(row, cols_, kSampledCols, lengths);
      uncut.pick(row, cols_, kSampledCols, costs, work);
      for (Index k = 0; k < kSampledCols; ++k) {
        parts.push_back(bound->weight * lengths[k]);
        if (costs[k] < kInfinity)
          gaps.push_back(costs[k] - parts.back() - bound->offsets(row, cols_[k]));
      }
    }
    return median(gaps) / median(parts);
  }

 private:
  // `test_of(row, room)` gives a test of that row's k-th pair.
  template <class TestOf>
  double share_of(TestOf test_of) {
    double passed = 1, room[kSampledCols];
    for (const Index row : rows_) {
      const auto passes = test_of(row, room);
      for (Index k = 0; k < kSampledCols; ++k) passed += passes(k);
    }
    return passed / (kSampledRows * kSampledCols + 1);
  }

  Interrupt interrupt_;
  const Costs costs_;
  const Evaluator evaluator_;
  Radii radii_;
  Index rows_[kSampledRows], cols_[kSampledCols];
};

bool is_stored_by_columns(const Node& node) {
  return node.is_matrix() && node.array()->runs_down_the_columns();
}

}  // namespace

Access choose_the_access(const Problem& problem, const Context& context) {
  const Expression& expression = *problem.costs.expression();
  const Vector<Node>& nodes = expression.nodes;
  const Method method = context.settings.method;
  const bool is_on_roads = has_routes(problem.costs),
             may_turn = !(problem.bottleneck && has_routes_that_round(problem.costs));
  const bool is_tall = problem.rows() > problem.cols();
  const bool by_columns = is_on_roads ? is_tall && may_turn : expression.has(is_stored_by_columns);
  Sampler sampler(problem, context, by_columns);
  // A limit for each line bounds that side's searches, and the other's only by the highest.
  std::optional<Sampler> other_way;
  if (may_turn &&
      expression.has([](const Node& node) { return node.goes_by_row() != node.goes_by_col(); }))
    other_way.emplace(problem, context, !by_columns);

  Access listed{Access::kWholeRows, kFree, by_columns}, in_a_tree = listed, on_roads = listed;
  double least_share = 1, least_looseness = kLoosestLinearBound;
  for (Index k = 0; k < Index(nodes.size()); ++k) {
    const Costs& term = nodes[k].costs;
    if (term.routes() && on_roads.lead == kFree && sampler.is_a_gate(k)) {
      const bool turns = other_way && other_way->area_searched(k) < sampler.area_searched(k);
      on_roads = {Access::kListing, k, by_columns != turns};
    }
    const bool has_a_tree = term.points() && !is_on_roads &&
                            has_enough_for_a_tree(term, method, true) && context.allows("tree");
    if (!has_a_tree && !nodes[k].has_classes() &&
        !(term.sparse() && nodes[k].kind == Node::Kind::kCosts))
      continue;
    const double share = sampler.share_listed_by(k);
    if (share < least_share) least_share = share, listed = {Access::kListing, k, by_columns};
    const double other_share = has_a_tree && other_way ? other_way->share_listed_by(k) : 1;
    if (other_share < least_share)
      least_share = other_share, listed = {Access::kListing, k, !by_columns};
    if (!has_a_tree || is_between_boxes(term.points()->metric)) continue;
    if (const double looseness = sampler.looseness(k); looseness < least_looseness)
      least_looseness = looseness, in_a_tree = {Access::kTree, k, by_columns};
  }

  const bool lists_few = least_share <= kListedShare;
  if (in_a_tree.lead != kFree && (!lists_few || listed.lead == in_a_tree.lead)) {
    if (lists_few) in_a_tree.is_by_columns = listed.is_by_columns;
    if (lists_few ||
        has_enough_for_a_tree(nodes[in_a_tree.lead].costs, method, problem.has_limit()))
      return in_a_tree;
  }
  if (lists_few) return listed;
  if (is_on_roads) return on_roads;
  const auto is_screened = [](const Node& node) {
    return node.is_dear() && suits_a_screen(node.costs);
  };
  const bool may_screen = expression.has(is_screened) && stays_finite(expression) &&
                          !expression.has([&](const Node& node) {
                            return node.is_dear() && !node.costs.points()->are_vectors();
                          });
  if (may_screen && sampler.share_in_doubt() > kLeastScreenedShare)
    return {Access::kScreen, kFree, by_columns};
  return {Access::kWholeRows, kFree, by_columns};
}

}  // namespace warmlap
