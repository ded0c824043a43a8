#include "exact/check.hpp"
#include "exact/invariants.hpp"
#include "problems.hpp"

namespace warmlap {

TEST_CASE("the last check refuses each kind of spoilt answer") {
  Problem problem = matrix_problem(5, 7, random_numbers(35, 0));
  Solution solution = solved(problem).solution;
  REQUIRE_NOTHROW(check(problem, solution));
  Vector<Pair>& pairs = solution.pairs;
  SUBCASE("a pair is lost") { pairs.pop_back(); }
  SUBCASE("a pair comes twice") { pairs[1] = pairs[0]; }
  SUBCASE("a column is taken twice") { pairs[1].col = pairs[0].col; }
  SUBCASE("a column is out of range") { pairs[0].col = 7; }
  SUBCASE("a pair is not tight") { solution.u[2] += 1e-6; }
  SUBCASE("a pair is beyond the cutoff") { problem.cutoff = pairs[0].cost / 2; }
  SUBCASE("a pair is beyond the bottleneck") { solution.bottleneck = {pairs[0].cost / 2, {}}; }
  SUBCASE("a spare column is below the top") {
    const Loads loads = check(problem, solution);
    solution.v[std::find(loads.cols.begin(), loads.cols.end(), 0) - loads.cols.begin()] -= 1;
  }
  CHECK_THROWS_AS(check(problem, solution), EngineFault);
}

TEST_CASE("the last check sees that a pair is missing under a limit") {
  Problem problem = matrix_problem(2, 2, {1, 9, 9, 2});
  problem.cost_limit = 5;
  CHECK_THROWS_AS(check(problem, {{{0, 0, 1}}, {1, 2}, {0, 0}}), EngineFault);
}

TEST_CASE("the invariant sees a better pair, which the last check cannot") {
  const Problem problem = matrix_problem(2, 2, {1, 9, 9, 2});
  const Solution crossed{{{0, 1, 9}, {1, 0, 9}}, {9, 9}, {0, 0}};
  CHECK_NOTHROW(check(problem, crossed));
  CHECK_FALSE(duals_hold(problem, crossed));
  CHECK(duals_hold(problem, solved(problem).solution));
}

}  // namespace warmlap
