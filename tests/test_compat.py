import itertools
import warnings

import lap
import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from scipy.sparse import csgraph

import warmlap
from tests.problems import random_problem

RNG = np.random.default_rng(0)


def outcome(function, *args, **kwargs):
    """What a caller can see: values with their types, or an error's builtin kind and message."""
    try:
        returned = function(*args, **kwargs)
    except (ValueError, TypeError) as error:
        return isinstance(error, ValueError), str(error)
    parts = [(type(part), np.asarray(part).dtype, np.round(part, 9).tolist()) for part in returned]
    return type(returned), parts


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize(
    "cost",
    [
        RNG.random((7, 7)),
        RNG.random((300, 200)),
        RNG.random((5, 9)).astype(np.float32),
        RNG.integers(10**6, size=(8, 6)),
        RNG.random((4, 4)).tolist(),
        np.ones((4, 6)),
        np.ones((6, 4), bool),
        np.ones((250, 250)),
        np.empty((0, 3)),
        [[]],
        [],
        5,
        np.ones((2, 2, 2)),
        [[1, np.nan]],
        [[np.inf, np.inf]],
        [[-np.inf, 1]],
        [["a"]],
        np.array([["a"]]),
        np.array([[1j]]),
        [[1, 2], [3]],
    ],
    ids=lambda cost: type(cost).__name__,
)
def test_linear_sum_assignment_is_scipys(cost, maximize):
    ours = outcome(warmlap.linear_sum_assignment, cost_matrix=cost, maximize=maximize)
    assert ours == outcome(scipy.optimize.linear_sum_assignment, cost, maximize)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"extend_cost": True},
        {"cost_limit": 0.15},
        {"extend_cost": True, "cost_limit": 0.3, "return_cost": False},
        {"cost_limit": -np.inf},
    ],
    ids=str,
)
@pytest.mark.parametrize(
    "cost",
    [
        RNG.random((7, 7)),
        RNG.random((5, 9)),
        RNG.random((9, 5)).astype(np.float32).T.T,
        RNG.random((220, 260)),
        RNG.integers(1, 10**4, size=(6, 6)),
        np.empty((0, 3)),
        np.ones(3),
    ],
    ids=lambda cost: str(cost.shape),
)
def test_lapjv_is_laps(cost, options):
    assert outcome(warmlap.lapjv, cost, **options) == outcome(lap.lapjv, cost, **options)


def test_lapjv_treats_nan_as_forbidden():
    total, cols, rows = warmlap.lapjv(np.array([[np.nan, 0.1], [np.nan, np.nan]]), True, 0.5)
    assert (total, cols.tolist(), rows.tolist()) == (0.1, [1, -1], [-1, 0])


def test_lapjv_makes_as_few_forbidden_pairs_as_it_can():
    total, cols, rows = warmlap.lapjv(np.array([[2, np.inf], [1, np.inf]]))
    assert (total, cols.tolist(), rows.tolist()) == (np.inf, [1, 0], [1, 0])


def test_lapjv_is_right_with_costs_beyond_a_million():
    cost = RNG.integers(10**6, 10**9, (60, 60))
    assert warmlap.lapjv(cost)[0] == cost[scipy.optimize.linear_sum_assignment(cost)].sum()


def test_lapjv_leaves_out_a_pair_at_the_limit_and_refuses_minus_infinity():
    assert warmlap.lapjv(np.array([[0.5]]), cost_limit=0.5)[1].tolist() == [-1]
    with pytest.raises(warmlap.InvalidCostError, match="-inf"):
        warmlap.lapjv(np.array([[-np.inf]]))


def with_warnings(*call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return outcome(*call), [(each.category, str(each.message)) for each in caught]


def test_min_weight_full_bipartite_matching_is_scipys():
    for seed in range(600):
        rng = np.random.default_rng(seed)
        dense = rng.normal(size=rng.integers(0, 9, 2))
        graph = scipy.sparse.coo_array(dense * (rng.random(dense.shape) < 0.6))
        maximize = seed % 3 == 0
        graph.data[rng.random(graph.nnz) < 0.05] = rng.choice([0, -np.inf if maximize else np.inf])
        form = rng.choice(["csr", "csc", "coo", "lil"])
        given = graph.asformat(form) if seed % 50 else dense
        stored = graph.data.copy()
        ours = with_warnings(warmlap.min_weight_full_bipartite_matching, given, maximize)
        np.testing.assert_array_equal(graph.data, stored)
        assert ours == with_warnings(csgraph.min_weight_full_bipartite_matching, given, maximize)


def test_lapmod_is_laps():
    for seed in range(600):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(1, 9))
        is_stored = (rng.random((n, n)) < 0.4) | np.eye(n, dtype=bool)[rng.permutation(n)]
        graph = scipy.sparse.csr_array(rng.random((n, n)) * is_stored)
        given = [n, graph.data, graph.indptr, graph.indices]
        if seed % 2:
            at = rng.integers(1, 4)
            spoilt = given[at]
            given[at] = [spoilt[::-1], spoilt[1:], -spoilt, spoilt * np.nan, spoilt[None]][seed % 5]
        if seed % 60 == 0:
            given[0] -= 1
        options = {"return_cost": seed % 7 > 0, "fp_version": 1 + seed % 11 // 3}
        ours, theirs = (outcome(each.lapmod, *given, **options) for each in (warmlap, lap))
        assert ours == theirs


def test_lapmod_has_an_infinite_total_if_a_row_cannot_be_matched():
    given = 2, [1, 2], [0, 1, 2], [0, 0]
    assert warmlap.lapmod(*given)[0] == lap.lapmod(*given)[0] == np.inf


def test_lapjv_gives_what_solve_gives_under_a_limit():
    for seed in range(600):
        rng = np.random.default_rng(seed)
        cost, _ = random_problem(rng, [8, 60, 170][seed % 3])
        cost = np.where(cost == -np.inf, np.nan, cost.astype(float))
        limit = float(np.nan_to_num(rng.choice(cost.ravel()), nan=1e18, posinf=1e9))
        total, cols, rows = warmlap.lapjv(cost, True, limit)
        result = warmlap.solve(cost, cost_limit=limit, nan_policy="forbid")
        assert (total, cols[cols >= 0].tolist()) == (result.total, result.cols.tolist())
        assert (rows[result.cols] == result.rows).all() and (rows >= 0).sum() == len(result.rows)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("order", ["C", "F"])
def test_every_small_shape_gives_scipys_pairs(dtype, order):
    rng = np.random.default_rng(0)
    for shape in itertools.product([*range(1, 19), 33, 41], repeat=2):
        cost = np.asarray(rng.random(shape), dtype, order)
        for maximize in (True, False):
            rows, cols = scipy.optimize.linear_sum_assignment(cost, maximize)
            np.testing.assert_array_equal(
                warmlap.linear_sum_assignment(cost, maximize), [rows, cols]
            )
        total, partners, _ = warmlap.lapjv(cost, extend_cost=True)
        assert partners[rows].tolist() == cols.tolist()
        assert total == pytest.approx(cost[rows, cols].sum(dtype=float))
