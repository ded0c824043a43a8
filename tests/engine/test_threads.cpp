// These are for ThreadSanitizer: each reaches a path that runs on several threads.
#include "problems.hpp"

namespace warmlap {

TEST_CASE("the pairs do not depend on the number of threads") {
  Problem problem{};
  const char* step = "lists";
  SUBCASE("a matrix") { problem = matrix_problem(1500, 1500, random_numbers(1500 * 1500, 0)); }
  SUBCASE("districts of points") { problem = points_problem(9000, 9000, 2, 0), step = "tree"; }
  SUBCASE("districts with short lists") {
    problem = points_problem(9000, 9500, 2, 1), step = "tree";
    problem.cost_limit = 0.015;
  }
  SUBCASE("screened vectors") { problem = points_problem(1200, 1200, 32, 0); }
  SUBCASE("stored vectors") { problem = points_problem(300, 140, 128, 0), step = "matrix"; }
  const Outcome alone = solved(problem), shared = solved(problem, {3});
  CHECK(took(shared, step));
  const auto is_the_same = [](const Pair& a, const Pair& b) {
    return a.row == b.row && a.col == b.col;
  };
  CHECK(std::equal(alone.solution.pairs.begin(), alone.solution.pairs.end(),
                   shared.solution.pairs.begin(), shared.solution.pairs.end(), is_the_same));
}

}  // namespace warmlap
