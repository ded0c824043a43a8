"""Inputs that have tripped solvers up, each checked where no rounding can hide an error."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array

import warmlap
from tests.problems import KINDS, as_sparse
from tests.reference import assert_solves, brute_force, exact_total

STAND_INS = [1e6, 1e9, 1e12, 1e15, 1e18, 1e30, 1e300]
SHAPES = [(30, 30), (25, 40), (40, 25), (330, 330), (300, 340)]


def scipy_total(cost):
    return sum(map(Fraction, cost[linear_sum_assignment(cost)].tolist()))


@pytest.mark.parametrize("stand_in", STAND_INS)
def test_small_problems_with_stand_ins_for_infinity(solve_by_each_method, stand_in):
    for seed in range(150):
        rng = np.random.default_rng(seed)
        cost = rng.random(rng.integers(1, 7, 2)) if seed % 3 else rng.integers(9, size=(5, 5)) * 1.0
        cost[rng.random(cost.shape) < 0.6] = stand_in
        result = solve_by_each_method(cost)
        assert exact_total(cost, result) - brute_force(cost)[0] < 1e-8
        warmlap.verify(cost, result)


@pytest.mark.parametrize("stand_in", STAND_INS)
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("allowed_per_row", [1.5, 4, 20])
def test_stand_ins_do_not_round_ordinary_costs_away(stand_in, shape, allowed_per_row):
    for seed, kind in enumerate(["uniform", "euclid", "ties"]):
        rng = np.random.default_rng(seed)
        ordinary = KINDS[kind](rng, *shape)
        gated = rng.random(shape) * shape[1] > allowed_per_row
        cost, tame = np.where(gated, stand_in, ordinary), np.where(gated, 2.0**16, ordinary)
        result = warmlap.solve(cost)
        assert exact_total(tame, result) - scipy_total(tame) < 1e-7
        warmlap.verify(cost, result)


@pytest.mark.parametrize("stand_in", STAND_INS)
def test_a_stand_in_as_the_limit_or_beside_partial(solve_by_each_method, stand_in):
    for seed in range(60):
        rng = np.random.default_rng(seed)
        cost = np.where(rng.random((6, 5)) < 0.6, np.inf, rng.random((6, 5)))
        result = solve_by_each_method(cost, cost_limit=stand_in)
        assert exact_total(cost, result) - brute_force(cost)[0] < 1e-8
        warmlap.verify(cost, result)
        cost[rng.random(cost.shape) < 0.2] = stand_in
        result = solve_by_each_method(cost, partial=True)
        assert abs(exact_total(cost, result) - brute_force(cost)[0]) < 1e-8
        warmlap.verify(cost, result)


@pytest.mark.parametrize("stand_in", STAND_INS)
@pytest.mark.parametrize("shape", SHAPES)
def test_a_huge_reward_forces_its_pair_and_leaves_the_rest_optimal(stand_in, shape):
    rng = np.random.default_rng(0)
    ordinary, forced = rng.random(shape), rng.random(shape) * shape[1] < 0.3
    cost, tame = np.where(forced, -stand_in, ordinary), np.where(forced, -(2.0**12), ordinary)
    assert exact_total(tame, warmlap.solve(cost)) - scipy_total(tame) < 1e-7


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", ["uniform", "euclid"])
@pytest.mark.parametrize(("offset", "scale"), [(1e7, 1), (-1e7, 1), (1e12, 1), (0, 1e-12)])
def test_there_is_no_fixed_tolerance(shape, kind, offset, scale):
    cost = offset + scale * KINDS[kind](np.random.default_rng(0), *shape)
    result = warmlap.solve(cost)
    assert exact_total(cost - offset, result) - scipy_total(cost - offset) < 1e-12 * scale
    warmlap.verify(cost, result)


@pytest.mark.parametrize("scale", [1e-320, 1e-300, 1e280, 1e305])
@pytest.mark.parametrize("size", [5, 300])
def test_the_ends_of_the_range_of_doubles(scale, size):
    small = np.random.default_rng(0).integers(-50, 50, (size, size)) * 1.0
    scale = 2.0 ** np.floor(np.log2(scale / 64))
    result = warmlap.solve(small * scale)
    assert exact_total(small, result) == scipy_total(small)
    warmlap.verify(small * scale, result)


def test_the_largest_double_as_a_stand_in():
    for seed in range(100):
        rng = np.random.default_rng(seed)
        cost = np.where(rng.random((5, 5)) < 0.6, np.finfo(float).max, rng.random((5, 5)))
        result = warmlap.solve(cost)
        assert exact_total(cost, result) - brute_force(cost)[0] < 1e-12
        warmlap.verify(cost, result)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("sign", [1, -1])
def test_integers_near_two_to_the_53(shape, sign):
    small = np.random.default_rng(0).integers(0, 1000, shape)
    cost = sign * (2**53 - 1000) + small
    result = warmlap.solve(cost)
    assert exact_total(small, result) == scipy_total(small)
    warmlap.verify(cost, result)


def test_integers_spread_up_to_two_to_the_53(solve_by_each_method):
    for seed in range(200):
        rng = np.random.default_rng(seed)
        cost = rng.integers(-3, 4, (6, 6)) * 2**51 + rng.integers(0, 4, (6, 6))
        assert exact_total(cost, solve_by_each_method(cost)) == brute_force(cost)[0]


@pytest.mark.parametrize("shape", [(3, 3), (20, 33), (400, 400), (300, 500), (500, 300)])
def test_a_constant_matrix_gives_the_identity(shape):
    result = warmlap.solve(np.full(shape, 0.7))
    assert result.rows.tolist() == result.cols.tolist() == list(range(min(shape)))


@pytest.mark.parametrize("size", [3, 40, 600])
@pytest.mark.parametrize("form", [np.asarray, as_sparse, np.transpose])
def test_infeasible_though_every_row_and_column_has_an_allowed_pair(size, form):
    cost = np.random.default_rng(0).random((size, size))
    cost[: size // 2 + 1, size // 2 :] = np.inf
    dense = cost.T if form is np.transpose else cost
    assert assert_solves(warmlap.solve, form(cost), dense) is None
    assert len(assert_solves(warmlap.solve, form(cost), dense, partial=True).rows) == size - 1


@pytest.mark.parametrize("kind", ["uniform", "negative", "duplicate_rows"])
def test_a_very_wide_problem_is_never_padded(kind):
    cost = KINDS[kind](np.random.default_rng(0), 40, 50_000)
    assert assert_solves(warmlap.solve, cost).stats.entries_read < 20 * cost.size


def test_offsets_are_64_bit():
    size = 47_000
    cost = csr_array((np.ones(size), (np.arange(size), np.arange(size)[::-1])))
    result = warmlap.solve(cost)
    assert result.cols[0] == size - 1
    warmlap.verify(cost, result)
    # Untouched pages of zeros take no memory.
    far_apart = np.zeros((3, 2**30 + 64), np.float32)[:, :3]
    far_apart[:] = 1 - np.eye(3)[::-1]
    assert warmlap.solve(far_apart).cols.tolist() == [2, 1, 0]
