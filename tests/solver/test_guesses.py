"""No answer rests on a guess: with all of them left out, or made rubbish, it is still exact."""

from functools import partial

import numpy as np
import pytest

import warmlap
from benchmarks.habits import HABITS
from tests.methods import solve_by
from tests.problems import random_layout, random_problem
from tests.reference import assert_solves, brute_force, exact_total
from warmlap.solver.engine import Method

GUESSES = {"line", "sample", "seed", "landmarks", "column_minima", "auction", "refine"}

pytestmark = pytest.mark.parametrize(
    "method", [Method.NO_GUESSES, Method.RUBBISH], ids=lambda method: method.name
)


@pytest.mark.parametrize(("largest", "count"), [(4, 300), (30, 300), (200, 40)])
def test_any_problem_gets_its_optimum(method, largest, count):
    steps = set()
    for seed in range(count):
        rng = np.random.default_rng([seed, largest, 2])
        cost, options = random_problem(rng, largest)
        result = assert_solves(partial(solve_by, method), random_layout(rng, cost), cost, **options)
        steps.update(result.stats.steps if result else ())
    assert not steps & GUESSES
    assert ("rubbish" in steps) == (method == Method.RUBBISH)


def test_the_habits_that_guesses_are_made_for(method):
    for name, family in HABITS.items():
        cost = family(120, np.random.default_rng(0))
        result, guided = solve_by(method, cost), warmlap.solve(cost)
        warmlap.verify(cost, result)
        assert result.total == pytest.approx(guided.total, rel=1e-13, abs=0), name


def test_stand_ins_that_no_sample_points_out(method):
    for seed in range(400):
        rng = np.random.default_rng(seed)
        cost = rng.integers(9, size=rng.integers(1, 7, 2)).astype(float)
        odd = rng.choice([1e9, 1e18, -1e18, 1e300, np.inf], 2)
        cost = np.where(rng.random(cost.shape) < 0.6, rng.choice(odd, cost.shape), cost)
        result = solve_by(method, cost, partial=True)
        assert (exact_total(cost, result), len(result.rows)) == brute_force(cost)
        warmlap.verify(cost, result)
