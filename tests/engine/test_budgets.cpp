#include "plan/need.hpp"
#include "problems.hpp"

namespace warmlap {

TEST_CASE("a solve keeps to its memory, or says that it cannot") {
  Problem problem = points_problem(600, 600, 2, 0);
  SUBCASE("plain") {}
  SUBCASE("bottleneck") { problem.bottleneck = true; }
  SUBCASE("capacities") { problem.capacities = {{2}, {3}}; }
  const Outcome roomy = solved(problem);
  const Outcome lean = solved(problem, {1, {kInfinity, 0}});
  CHECK(lean.total == doctest::Approx(roomy.total).epsilon(1e-12));
  const double peak = lean.stats.peak_bytes;
  CHECK(solved(problem, {1, {peak, 0}}).total == lean.total);
  CHECK_THROWS_AS(solved(problem, {1, {peak / 2, 0}}), OutOfMemory);

  const bool is_constrained = problem.bottleneck || !problem.capacities.rows.empty();
  CHECK(peak < memory_need({Outline::Form::kPoints, 600, 600, 2, false, is_constrained, 1}).usual);
}

TEST_CASE("a form that overruns its work becomes a matrix, if there is room for one") {
  const Problem problem = points_problem(500, 500, 64, 0);
  // Two groups far apart make every bound useless, and one has rows that must cross to the other.
  auto* const coordinates = const_cast<double*>(problem.costs.points()->row_points.doubles());
  for (Index k = 0; k < 1000 * 64; ++k)
    coordinates[k] += 1e6 * (k / 64 % (k < 500 * 64 ? 2 : 3) == 0);
  const Outcome roomy = solved(problem), lean = solved(problem, {1, {kInfinity, 0}});
  CHECK(took(roomy, "matrix"));
  CHECK_FALSE(took(lean, "matrix"));
  CHECK(roomy.total == doctest::Approx(lean.total).epsilon(1e-14));
  CHECK(roomy.stats.work < lean.stats.work);
}

TEST_CASE("a solve stops at whichever question is answered with yes") {
  Problem problem = points_problem(900, 1000, 2, 1);
  problem.bottleneck = true;
  for (const int last : {1, 7, 50}) {
    int asked = 0;
    Interrupt interrupt([&] { return ++asked == last; });
    CHECK_THROWS_AS(solve(problem, {}, interrupt), Interrupted);
    CHECK(asked == last);
  }
}

}  // namespace warmlap
