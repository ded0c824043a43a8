from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import warmlap
from tests.brute_force import matchings, small_problem
from tests.clouds import random_geometry
from tests.flows import random_routes, random_table
from tests.methods import solve_by
from tests.problems import random_layout
from warmlap.solver.engine import Method


@pytest.mark.parametrize(("way", "count"), [("library", 1500), ("client", 150)])
def test_it_agrees_with_brute_force(way, count, request):
    solve = request.getfixturevalue(way).solve if way == "client" else warmlap.solve
    for seed in range(count):
        rng = np.random.default_rng(seed)
        cost, options = small_problem(rng)
        options |= {"cost_limit": None, "partial": seed % 2 == 0, "bottleneck": True}
        fewest, worst, total = min(
            (-len(costs), max(costs, default=0), sum(costs))
            for _, costs in matchings(cost, **options)
        )
        if -fewest < min(cost.shape) and not options["partial"]:
            with pytest.raises(warmlap.InfeasibleError):
                solve(cost, **options)
            continue
        result = solve(random_layout(rng, cost), **options)
        warmlap.verify(cost, result)
        costs = cost[result.rows, result.cols] * (-1 if options["maximize"] else 1)
        assert (len(costs), max(costs, default=0)) == (-fewest, worst)
        assert costs.sum() == pytest.approx(total, rel=1e-12, abs=1e-25)


def assert_no_better_will_do(solve, cost, matrix, options):
    options = options | {"cost_limit": None, "partial": True}
    result, sign = solve(cost, bottleneck=True, **options), -1 if options.get("maximize") else 1
    warmlap.verify(cost, result)
    assert len(result.rows) == len(warmlap.solve(cost, **options).rows)
    if len(result.rows):
        worst = float((sign * matrix[result.rows, result.cols]).max())
        better = sign * (worst - 1e-9 * abs(worst) - 1e-320)
        assert len(warmlap.solve(matrix, **options | {"cutoff": better}).rows) < len(result.rows)


@pytest.mark.parametrize(("largest", "count"), [(12, 500), (150, 100)])
def test_with_capacities_and_on_roads(largest, count):
    for seed in range(count):
        rng = np.random.default_rng([seed, largest])
        cost, options = random_table(rng, largest)
        assert_no_better_will_do(warmlap.solve, random_layout(rng, cost), cost, options)
        assert_no_better_will_do(warmlap.solve, *random_routes(rng, largest // 2))


@pytest.mark.parametrize("method", [Method.AUTO, Method.LISTS])
def test_points_and_boxes(method):
    for seed in range(80):
        rng = np.random.default_rng(seed)
        cost, matrix = random_geometry(rng, tuple(rng.integers(1, 200, 2)))
        assert_no_better_will_do(partial(solve_by, method), cost, matrix, {})


def test_verify_checks_both_halves():
    cost = np.array([[1, 6, 99], [6, 10, 99], [99, 99, 0]])
    cheapest, fairest = warmlap.solve(cost), warmlap.solve(cost, bottleneck=True)
    assert (cheapest.total, fairest.total) == (11, 12)
    for proof in (None, (10.0, fairest._bottleneck[1]), (10.0, np.arange(3))):
        with pytest.raises(warmlap.VerificationError, match="worst pair"):
            warmlap.verify(cost, replace(cheapest, options=fairest.options, _bottleneck=proof))
    tied = np.array([[1, 5, 9], [5, 1, 9], [9, 9, 6]])
    dearer = replace(warmlap.solve(tied, bottleneck=True), cols=np.array([1, 0, 2]), total=16)
    with pytest.raises(warmlap.VerificationError, match="worse than u"):
        warmlap.verify(tied, dearer)


def test_a_cost_limit_is_refused_by_name():
    with pytest.raises(ValueError, match="bottleneck cannot be used with cost_limit"):
        warmlap.solve([[1]], bottleneck=True, cost_limit=2)
