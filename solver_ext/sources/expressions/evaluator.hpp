// Works an expression out, a run of one row's pairs at a time. The cheap terms come first, with the
// dear ones known only by their ranges. Those are then computed where the pair is not out already.
#pragma once

#include "core/expression.hpp"
#include "sources/expressions/ranges.hpp"
#include "sources/expressions/route_term.hpp"
#include "sources/metric.hpp"

namespace warmlap {

// A cost that has a route in it may be off by this share, if that was searched for from its end.
inline constexpr double kDoubtOfARoute = 0x1p-22;

// What it gives has the sign applied, and is infinity where the pair is forbidden or beyond the
// cutoff. Threads may share one if it has no routes.
class Evaluator {
 public:
  // Belongs to one thread.
  struct Workspace {
    explicit Workspace(const Evaluator& evaluator);

    Vector<double> runs;             // The low and the high values of each node.
    Vector<Operand> operands;        // By node, like the next two.
    Vector<Operand> given;           // For all the pairs asked for. Null, unless it is known.
    Vector<Vector<double>> lengths;  // Of dear terms.
    Vector<Index> kept, places;
    Vector<double> costs;
  };

  Evaluator(const Costs& costs, double sign, double cutoff, Interrupt& interrupt);

  // Whole rows, `stride` apart.
  void read(Index first, Index count, double* out, std::size_t stride, Workspace& work) const;
  void pick(Index row, const Index* cols, Index count, double* out, Workspace& work) const;
  // The same, with one term's values at hand. They must be readable to a multiple of kPadding.
  void pick_given(Index term, const double* values, Index row, const Index* cols, Index count,
                  double* out, Workspace& work) const;
  // No cost is below these, given whatever `work` knows of the dear terms. NaN says nothing. With
  // no `cols`, they are for the whole row.
  void bound(Index row, const Index* cols, Index count, double* out, Workspace& work) const {
    run<true>(row, cols, count, out, work);
  }

  // Of a term that is computed. One of routes has its search started.
  const FullRows& points_of(Index term) const { return *terms_[term].points; }
  RouteTerm& routes_of(Index term, Index row) const;

  const Expression& expression;
  const Index rows, cols;
  const double sign, cutoff;

 private:
  struct Term {
    std::unique_ptr<FullRows> points;
    std::unique_ptr<RouteTerm> routes;
    Vector<double> by_col;    // Padded.
    bool is_bounded = false;  // Whether it is dear, or is made of something that is.
  };

  template <bool as_bounds>
  void run(Index row, const Index* cols, Index count, double* out, Workspace& work) const;
  Operand fetch(Index term, Index row, const Index* cols, Index first, Index count,
                double* out) const;
  void keep_those_in_doubt(Index row, const Index* cols, Index count, double* out,
                           Workspace& work) const;
  void compute_the_kept(Index row, double* out, Workspace& work) const;
  void drive_close_calls(Index term, Index row, Workspace& work) const;

  const Kernels& kernels_ = kernels();
  Vector<Term> terms_;  // By node.
  Vector<Index> dear_;
  const bool has_routes_, may_rule_out_;
  mutable Radii radii_;
};

}  // namespace warmlap
