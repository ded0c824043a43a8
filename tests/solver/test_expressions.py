"""Forms of costs combine as their matrices would, and make no matrix where they need none."""

import pickle

import numpy as np
import pytest
import torch
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

import warmlap
from examples.streets import street_grid
from tests.flows import distances
from tests.sweep.checks import check, run
from warmlap import Boxes, Classes, InvalidCostError, Pairs, Points, Roads, Routes

INF = np.inf
LINE = Points([[0], [10]], [[1], [4], [12]])  # [[1, 4, 12], [9, 6, 2]]
NEAR = LINE.within(8)


def matrix(cost):
    return np.asarray(cost).tolist()


@pytest.mark.parametrize("seed", range(1000, 1008))
def test_random_expressions_behave_as_their_matrices(seed):
    for each in range(10 * seed, 10 * seed + 10):
        assert check(each, 50, is_an_expression=True).name


@pytest.mark.parametrize(
    ("cost", "expected"),
    [
        (0 * NEAR, [[0, 0, INF], [INF, 0, 0]]),
        (-NEAR, [[-1, -4, INF], [INF, -6, -2]]),
        (12 / NEAR, [[12, 3, INF], [INF, 2, 6]]),
        (10 - NEAR, [[9, 6, INF], [INF, 4, 8]]),
        (LINE - [0, INF, 1], [[1, INF, 11], [9, INF, 1]]),
        (np.minimum(5, NEAR), [[1, 4, 5], [5, 5, 2]]),
        (np.maximum(NEAR, [[3], [0]]), [[3, 4, INF], [INF, 6, 2]]),
        (LINE.within([INF, 5, 2]), [[1, 4, INF], [9, INF, 2]]),
        (csr_array(([0.0, 1], ([0, 1], [2, 0]))) + LINE, [[INF, INF, 12], [10, INF, INF]]),
        (LINE * np.ma.masked_equal([1, 0, 1], 0), [[1, INF, 12], [9, INF, 2]]),
        (torch.ones(3) + LINE, [[2, 5, 13], [10, 7, 3]]),
        (LINE + Points([[0]], [[1], [4], [12]]), [[2, 8, 24], [10, 10, 14]]),
        (Classes(["van", "car"], ["car", "van", "bus"]), [[INF, 0, INF], [0, INF, INF]]),
        (Classes([1, 0], [0, 1, 1], [[True, False], [True, True]]), [[0, 0, 0], [0, INF, INF]]),
        (Classes([1, 0], [0, 1, 1], [[1, 0], [2, 3]]), [[2, 3, 3], [1, 0, 0]]),
        (np.ones((2, 3)) - Pairs([1, 0], [0, 2], [5, INF]), [[1, 1, INF], [-4, 1, 1]]),
        (Pairs([1], [2], 7) + np.arange(3) + LINE, [[1, 5, 14], [9, 7, 11]]),
    ],
    ids=repr,
)
def test_a_forbidden_pair_stays_forbidden_but_under_a_minimum(cost, expected):
    assert matrix(cost) == matrix(pickle.loads(pickle.dumps(cost))) == expected
    for maximize in (False, True):
        result = warmlap.solve(cost, maximize=maximize)
        warmlap.verify(cost, result)
        plain = np.where(np.isinf(expected), -INF if maximize else INF, expected)
        assert result.total == warmlap.solve(plain, maximize=maximize).total
        assert result.costs.tolist() == cost[result.rows, result.cols].tolist()


def test_a_form_is_indexed_as_its_matrix():
    whole = np.asarray(NEAR)
    keys = [(1, -1), 0, (slice(None), [2, 0]), ([[0], [1]], [1, 2]), whole > 3, ([], [])]
    for key in keys:
        np.testing.assert_array_equal(NEAR[key], whole[key], strict=True)
    with pytest.raises(IndexError):
        NEAR[2, 0]


def test_it_reads_like_the_expression():
    cost = (
        2 * (NEAR - np.zeros(3)) + np.minimum(Classes([0, 1], [0, 0, 1]), 0.5) - Pairs([0], [0], 30)
    )
    assert cost.shape == (2, 3)
    assert repr(cost) == (
        "2 * (Points(2 x 3, 'euclidean').within(8) - array(3)) "
        "+ minimum(Classes(2 x 3), 0.5) - Pairs(1 at 30)"
    )


def test_what_joins_an_expression_may_be_used_again():
    priority = np.zeros(3)
    cost = LINE - priority
    priority[:] = 100
    assert warmlap.solve(cost).total == 3


def _doubled(times):
    cost = LINE
    for _ in range(times):
        cost = cost + cost
    return cost


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda: LINE - [1, 2], r"has 3 columns, but array\(2\) has 2.*\(rows, 1\)"),
        (lambda: LINE + np.zeros((1, 2, 3)), "at most two axes"),
        (
            lambda: Classes([0, 2], [0], np.ones((2, 1))),
            r"Classes' a\[1\] is 2; its table has 2 rows",
        ),
        (lambda: Classes([0, np.nan], [0]), r"Classes' a\[1\] is missing"),
        (lambda: Classes(["1"], [1]), "none can be equal"),
        (
            lambda: LINE + Pairs([0, 1], [0, 3], 1),
            r"pair 1 of Pairs.* is \(1, 3\), but .* 3 columns",
        ),
        (lambda: Pairs([0, 1, 0], [2, 2, 2], 1), r"\(0, 2\) twice, at 0 and 2"),
        (lambda: Pairs([-1], [0], 1), r"Pairs' rows\[0\] is -1"),
        (lambda: Pairs([0], [0], [1, 2]), "one cost or one for each"),
        (lambda: Pairs([0], [0], 1), "no shape of its own"),
        (lambda: LINE * [1, np.nan, 1], r"\* array\(3\), the array is NaN at \[1\]; a weight"),
        (lambda: LINE.within(np.nan), "the limit is NaN"),
        (lambda: LINE - [[0], [np.nan]], r"term 2, array\(2 x 1\), the array is NaN at \[1, 0\]"),
        (lambda: LINE + [0, -INF, 0], r"cost\[0, 1\] of Points.* is -inf"),
        (lambda: (LINE - 4) / (LINE - 4), r"cost\[0, 1\] of .* is NaN"),
        (lambda: _doubled(6) + 1, "65 terms with 1; the most is 64"),
    ],
)
def test_bad_input_is_named(make, complaint):
    with pytest.raises(InvalidCostError, match=complaint):
        warmlap.solve(make())


def test_other_arithmetic_says_how_to_get_the_matrix():
    assert warmlap.solve(_doubled(6)).total == 3 * 64
    with pytest.raises(TypeError, match=r"np\.exp, make the matrix with np\.asarray"):
        np.exp(LINE)


@pytest.mark.parametrize("dimensions", [3, 40])
@pytest.mark.parametrize("dtype", [np.float32, float])
def test_a_zero_vector_under_cosine_follows_the_nan_policy(dimensions, dtype):
    a, b = np.random.default_rng(0).normal(size=(2, 800, dimensions)).astype(dtype)
    expected = warmlap.solve(cdist(a[1:], b, "cosine")).total
    a[0] = 0
    for cost in (Points(a, b, "cosine"), 1 * Points(a, b, "cosine") + np.zeros(800)):
        with pytest.raises(InvalidCostError, match=r"a\[0\] is zero.*nan_policy"):
            warmlap.solve(cost)
        result = warmlap.solve(cost, nan_policy="forbid", partial=True)
        assert result.unmatched_rows.tolist() == [0]
        assert result.total == pytest.approx(expected)


@pytest.mark.parametrize("dimensions", [1, 2, 5, 20, 130])
@pytest.mark.parametrize("metric", ["dot", "chebyshev"])
def test_dot_and_chebyshev(metric, dimensions):
    a, b = np.random.default_rng(dimensions).normal(
        size=(2, 900 if dimensions in (2, 130) else 200, dimensions)
    )
    points, whole = Points(a, b, metric), a @ b.T if metric == "dot" else cdist(a, b, metric)
    for maximize in (False, True):
        warmlap.verify(points, result := warmlap.solve(points, maximize=maximize))
        assert result.total == pytest.approx(warmlap.solve(whole, maximize=maximize).total)


def test_the_k_best_of_an_expression_have_their_costs():
    ranking = warmlap.k_best(10 - NEAR, 9, maximize=True)
    assert [each.costs.tolist() for each in ranking] == [[9, 8], [6, 8], [9, 4]]


def _large_cases():
    rng = np.random.default_rng(0)
    count = 4000
    points, priority = Points(*rng.random((2, count, 2))), 0.1 * rng.random(count)
    kinds, may_carry = rng.integers(3, size=(2, count)), np.tril(np.ones((3, 3), bool))
    corners = 2000 * rng.random((2, count, 2))
    boxes = Boxes(*np.concatenate([corners, corners + 30], axis=2))
    vectors = Points(*rng.normal(size=(2, count, 16)), "cosine")
    kept = Pairs(np.arange(count), rng.permutation(count), 0.05)
    yield "multiscale", points - priority, {"cost_limit": 0}
    yield "tree", 2 * points + Classes(*kinds, may_carry) - kept, {"partial": True}
    yield "tree", priority[:, None] - points, {"maximize": True, "col_capacity": 2}
    yield "gather", points.within(priority / 4) * priority[:, None], {"partial": True}
    yield "gather", boxes.within(0.9) + vectors, {"cost_limit": 2}
    yield "gather", vectors + Classes(*rng.integers(1000, size=(2, count))), {"partial": True}
    yield "blocks", points + Classes(*kinds), {"partial": True, "cutoff": 0.02}


@pytest.mark.parametrize(("step", "cost", "options"), list(_large_cases()), ids=repr)
def test_rules_on_large_forms_make_no_matrix(step, cost, options):
    result, _, peak_bytes, _ = run(cost, options | {"threads": 2})
    assert step in result.stats.steps
    assert peak_bytes < 4000**2
    warmlap.verify(cost, result)
    whole = np.asarray(cost)
    assert result.total == pytest.approx(warmlap.solve(whole, **options).total, rel=1e-12)


@pytest.mark.parametrize("shape", [(200, 300), (300, 200)])
def test_routes_with_offsets_are_a_flow_unless_a_limit_matters(shape):
    rng, roads = np.random.default_rng(0), street_grid(30, np.random.default_rng(0))[1]
    routes = Routes(*(rng.integers(roads.nodes, size=size) for size in shape), roads)
    whole, priority = distances(routes), 300 * rng.random(shape[1])
    for limit in (1e6, np.quantile(whole, 0.005, method="lower")):
        cost = routes.within(limit) / 3 - priority
        warmlap.verify(cost, result := warmlap.solve(cost, partial=True))
        expected = np.where(whole <= limit, whole / 3 - priority, INF)
        assert result.total == pytest.approx(warmlap.solve(expected, partial=True).total)
        assert ("spurs" in result.stats.steps) == (limit == 1e6)


def test_a_route_that_is_searched_from_its_end_keeps_to_its_side_of_a_limit():
    chain = Roads([0, 1, 2], [1, 2, 3], [0.1, 0.2, 0.3])
    forwards, backwards = 0.1 + 0.2 + 0.3, 0.3 + 0.2 + 0.1
    routes = Routes([0] * 5, [3], chain)
    for limit, pairs in ((forwards, 1), (backwards, 0)):
        assert len(warmlap.solve(routes.within(limit) - 1, partial=True).rows) == pairs


def test_verify_finds_a_rule_that_was_overlooked():
    rng = np.random.default_rng(0)
    points = Points(*rng.random((2, 1200, 2)))
    result = warmlap.solve(points)
    for rule in (Pairs([5], [result.cols[5]], INF), Pairs([5], [result.cols[6]], -2)):
        with pytest.raises(warmlap.VerificationError, match=r"\b5, "):
            warmlap.verify(points + rule, result)
