"""Points of many dimensions, through the screen."""

import copy
import tracemalloc
from functools import partial

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import warmlap
from benchmarks.clouds import topics
from tests.clouds import assert_agrees, cosine, random_options
from tests.methods import solve_by
from warmlap.solver.engine import Method

METRICS = ["euclidean", "sqeuclidean", "cosine"]


def near_duplicates(points, rng):
    return points[rng.integers(5, size=len(points))] + 1e-6 * points


def one_huge(points, rng):
    return points * np.where(np.arange(len(points)) == 3, 1e6, 1)[:, None]


KINDS = {
    "normal": lambda points, rng: points,
    "near_duplicates": near_duplicates,
    "duplicates": lambda points, rng: points[rng.integers(30, size=len(points))],
    "common_mean": lambda points, rng: points + 1e5,
    "huge_norms": lambda points, rng: points * 1e30,
    "tiny_norms": lambda points, rng: points * 1e-30,
    "uneven_norms": lambda points, rng: points * np.exp(rng.normal(0, 2, (len(points), 1))),
    "one_huge": one_huge,
    "one_hot": lambda points, rng: (points == points.max(axis=1, keepdims=True)) * 1.0,
    # Every coordinate rounds the same way, which is the worst case for the bound.
    "constant": lambda points, rng: np.sign(points[:1]) * (1 + 1e-5 * points),
}


def matrix_of(a, b, metric):
    return cosine(a, b) if metric == "cosine" else cdist(a, b, metric)


@pytest.mark.parametrize("kind", KINDS)
def test_totals_agree_with_the_dense_solve(kind):
    for seed in range(12):
        rng = np.random.default_rng([seed, len(kind)])
        rows, cols = rng.integers(190, 260, 2)[[0, seed % 2]]
        dimensions = rng.integers(150, 200) if seed % 4 else rng.integers(250, 800)
        both = KINDS[kind](rng.standard_normal((rows + cols, dimensions)), rng)
        a, b = np.split(both.astype(rng.choice(["f4", "f8"])), [rows])
        metric = METRICS[seed % 3]
        matrix = matrix_of(a, b, metric)
        options = random_options(rng, matrix)
        assert_agrees(warmlap.solve, warmlap.Points(a, b, metric), matrix, **options)


@pytest.mark.parametrize("kind", KINDS)
def test_few_long_vectors_are_solved_on_their_bounds(kind):
    steps = set()
    for seed in range(24):
        rng = np.random.default_rng([seed, len(kind)])
        rows, cols = rng.integers(40, 90, 2)[[0, seed % 2]]
        both = KINDS[kind](rng.standard_normal((rows + cols, rng.integers(256, 900))), rng)
        a, b = np.split(both.astype(rng.choice(["f4", "f8"])), [rows])
        metric = METRICS[seed % 3]
        matrix = matrix_of(a, b, metric)
        options = random_options(rng, matrix)
        if result := assert_agrees(warmlap.solve, warmlap.Points(a, b, metric), matrix, **options):
            steps.update(result.stats.steps)
    assert "lazy" in steps


@pytest.mark.parametrize("method", [Method.AUTO, Method.RUBBISH])
def test_totals_agree_with_no_room_for_the_products(method):
    steps = set()
    for seed in range(14):
        rng = np.random.default_rng(seed)
        a, b = topics(600, 50, rng)
        a, metric = a[: 600 - 90 * (seed % 2)], METRICS[seed % 3]
        points, matrix = warmlap.Points(a, b, metric), matrix_of(a, b, metric)
        solve, options = partial(solve_by, method, may_copy=False), random_options(rng, matrix)
        if result := assert_agrees(solve, points, matrix, **options):
            steps.update(result.stats.steps)
            seed = warmlap.Duals(u=result.u)
            assert_agrees(solve, points, matrix, warm_start=seed, **options)
    assert ("shortlists" in steps) == (method == Method.AUTO)


@pytest.mark.parametrize("scale", [1e-160, 1e-155, 1e148])
@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("shape", [(200, 150), (50, 300)])
def test_lengths_whose_squares_leave_the_range_of_floats(scale, metric, shape):
    a, b = np.random.default_rng(0).standard_normal((2, *shape)) * scale
    points = warmlap.Points(a, b, metric)
    expected = warmlap.solve(matrix_of(a, b, metric)).total
    assert warmlap.solve(points).total == pytest.approx(expected, rel=1e-9, abs=0)


def test_the_pairs_do_not_depend_on_the_threads():
    points = warmlap.Points(*topics(1500, 64, np.random.default_rng(0)), "cosine")
    one, three = (warmlap.solve(points, threads=count) for count in (1, 3))
    assert np.array_equal(one.v, three.v)


def test_read_only_float32_is_never_copied():
    a, b = sides = np.random.default_rng(0).standard_normal((2, 1000, 512), np.float32)
    a.flags.writeable = b.flags.writeable = False
    tracemalloc.start()
    warmlap.solve(warmlap.Points(a, b, "cosine"))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < sides.nbytes / 8


def test_a_buffer_may_be_used_again():
    buffer = np.ones((2, 20), np.float32)
    points = warmlap.Points(buffer, buffer + 1, "sqeuclidean")
    buffer[:] = np.nan
    assert warmlap.solve(points).total == 40
    assert points.a.dtype == np.float64


@pytest.mark.parametrize("kind", KINDS)
def test_verify_finds_one_price_that_is_a_little_too_high(kind):
    rng = np.random.default_rng(0)
    a, b = np.split(KINDS[kind](rng.standard_normal((200, 40)), rng), 2)
    points, matrix = warmlap.Points(a, b), cdist(a, b)
    result = copy.deepcopy(warmlap.solve(points))
    col = result.cols[0]
    step = (matrix[:, col] - result.u)[1:].min() - result.v[col] + 1e-11 * matrix.max()
    result.v[col] += step
    result.u[0] -= step
    with pytest.raises(warmlap.VerificationError, match=rf", {col}\] is"):
        warmlap.verify(points, result)
