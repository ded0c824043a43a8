"""Capacities and cutoffs on every table of costs."""

import pickle
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

import warmlap
from tests.flows import assert_allocates, random_bounds, random_capacities, random_table
from tests.methods import solve_by
from warmlap.solver.engine import Method

METHODS = [Method.AUTO, Method.AUTO, Method.NO_GUESSES, Method.RUBBISH]
SIZES = pytest.mark.parametrize(("largest", "count"), [(20, 150), (130, 10)])


def check_and_restart(rng, cost, matrix, options):
    solve = partial(solve_by, rng.choice(METHODS), may_copy=rng.random() < 0.5)
    if result := assert_allocates(solve, cost, matrix, **options):
        noise = rng.normal(size=len(result.v)) * rng.choice([0.01, 1, 1e9])
        for seed in (result, warmlap.Duals(v=result.v + noise)):
            warmlap.verify(cost, solve(cost, warm_start=seed, **options))


@SIZES
@pytest.mark.parametrize("form", ["dense", "sparse", "stand-ins"])
def test_tables_agree_with_linprog(form, largest, count):
    for seed in range(count):
        rng = np.random.default_rng([seed, len(form)])
        matrix, options = random_table(rng, largest)
        cost = matrix
        if form == "sparse":
            stored = np.nonzero(np.isfinite(matrix))
            cost = csr_array((matrix[stored], stored), matrix.shape)
        elif form == "stand-ins":
            cost = matrix = matrix.astype(float)
            stand_in = rng.choice([1e9, 1e18, 1e100]) * (-1 if options["maximize"] else 1)
            cost[rng.random(cost.shape) < rng.choice([0.3, 0.9])] = stand_in
        check_and_restart(rng, cost, matrix, options)


@SIZES
def test_points_agree_with_linprog(largest, count):
    for seed in range(count):
        rng = np.random.default_rng(seed)
        n, m = rng.integers(1, largest, 2)
        shape, width = [(n, m), (4 * n, 1 + m // 15)][rng.integers(2)], rng.integers(1, 4)
        grain = rng.choice([5, 1000])
        a, b = (rng.integers(grain, size=(size, width)) / 4 for size in shape)
        metric = str(rng.choice(["euclidean", "sqeuclidean", "cityblock"]))
        matrix = cdist(a, b, metric)
        options = random_bounds(rng, matrix)
        options |= random_capacities(rng, shape) if rng.random() < 0.8 else {}
        check_and_restart(rng, warmlap.Points(a, b, metric), matrix, options)


def test_boxes_take_capacities_and_a_cutoff():
    boxes = warmlap.Boxes([[0, 0, 4, 4], [0, 0, 4, 2], [0, 0, 1, 1]], [[0, 0, 4, 4], [7, 7, 8, 8]])
    result = warmlap.solve(boxes, col_capacity=3, cutoff=0.5, partial=True)
    assert (result.rows.tolist(), result.cols.tolist(), result.total) == ([0, 1], [0, 0], 0.5)


@pytest.mark.parametrize("shape", [(6000, 40), (40, 6000), (900, 300)])
def test_large_problems_match_repeated_columns(shape):
    cost = np.random.default_rng(0).random(shape)
    name, axis = ("col_capacity", 1) if shape[0] > shape[1] else ("row_capacity", 0)
    each = max(shape) // min(shape)
    result = warmlap.solve(cost, **{name: each})
    warmlap.verify(cost, result)
    few = cost[:1200, :1200], min(max(shape), 1200) // min(shape)
    repeated = warmlap.solve(np.repeat(*few, axis))
    assert warmlap.solve(few[0], **{name: few[1]}).total == pytest.approx(repeated.total, rel=1e-13)


def test_pairs_are_sorted_and_made_once_and_unmatched_means_no_partner():
    cost = [[3, 1, 2, 9], [1, 5, 5, 9], [0, 0, 0, 0]]
    result = warmlap.solve(cost, row_capacity=[3, 1, 0], col_capacity=[9, 9, 9, 1])
    assert (result.rows.tolist(), result.cols.tolist()) == ([0, 0, 0, 1], [0, 1, 2, 0])
    assert (result.unmatched_rows.tolist(), result.unmatched_cols.tolist()) == ([2], [3])
    warmlap.verify(cost, pickle.loads(pickle.dumps(result)))


def test_a_capacity_of_a_billion_is_no_more_work():
    cost = np.random.default_rng(0).random((3000, 20))
    enough, vast = (warmlap.solve(cost, col_capacity=each) for each in (3000, 10**9))
    assert vast.cols.tolist() == cost.argmin(axis=1).tolist()
    assert vast.stats.entries_read <= enough.stats.entries_read


def test_a_pair_at_the_cutoff_is_allowed():
    assert warmlap.solve([[2, 1], [9, 2]], cutoff=2).total == 4
    assert warmlap.solve([[2, 9], [1, 2]], cutoff=2, maximize=True).total == 4


def test_infeasibility_names_those_that_lack_room():
    cost = [[1, np.inf], [1, np.inf], [1, np.inf], [1, 1]]
    with pytest.raises(warmlap.InfeasibleError, match="room for 2 of the 3 pairs") as raised:
        warmlap.solve(cost, col_capacity=[2, 5])
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.rows, error.cols, str(error)) == ([0, 1, 2], [0], str(raised.value))


def test_a_batch_has_one_capacity_or_one_for_each_problem():
    costs = [[[1, 2], [1, 4]]] * 2
    assert [each.total for each in warmlap.solve_batch(costs, col_capacity=[2, 0])] == [2, 2]
    own = warmlap.solve_batch(costs, col_capacity=[[2, 0], [0, 2]])
    assert [each.total for each in own] == [2, 6]


def test_a_wild_seed_leaves_the_dual_of_a_closed_column_low_enough():
    cost = np.full((3, 8), -np.inf)
    cost[[0, 1, 2], [1, 6, 7]] = 0.9088061577976323, 0.822866898954066, 0.6555778876748064
    options = {"maximize": True, "partial": True, "col_capacity": [0, 0, 9, 0, 0, 0, 1, 0]}
    for seed in range(30):
        guess = warmlap.Duals(v=np.random.default_rng(seed).normal(0, 1e9, 8))
        warmlap.verify(cost, warmlap.solve(cost, warm_start=guess, **options))


@pytest.mark.parametrize("options", [{}, {"cost_limit": 0.4}, {"cutoff": 0.3, "partial": True}])
def test_verify_rejects_every_other_choice_of_one_pair(options):
    cost = np.random.default_rng(1).random((7, 4))
    best = warmlap.solve(cost, row_capacity=2, col_capacity=[3, 9, 1, 4], **options)
    for position, col in np.ndindex(len(best.cols), 4):
        cols = best.cols.copy()
        cols[position] = col
        if col != best.cols[position]:
            order = np.lexsort((cols, best.rows))
            left = np.setdiff1d(range(4), cols)
            total = cost[best.rows, cols].sum()
            with pytest.raises(warmlap.VerificationError):
                warmlap.verify(
                    cost, replace(best, cols=cols[order], total=total, unmatched_cols=left)
                )


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"col_capacity": -1}, "col_capacity is -1"),
        ({"col_capacity": 1.5}, "col_capacity is 1.5"),
        ({"row_capacity": [1, -2]}, r"row_capacity\[1\] is -2"),
        ({"row_capacity": [1, np.nan]}, r"row_capacity\[1\] is nan"),
        ({"col_capacity": [1, "2", 3]}, r"col_capacity\[0\] is '1'"),
        ({"col_capacity": None}, "col_capacity is None"),
        ({"col_capacity": [1, 1]}, "col_capacity has 2 numbers, but the costs have 3 columns"),
        ({"col_capacity": [[1, 1, 1]]}, "col_capacity must have one axis"),
        ({"col_capacity": 2**63}, "col_capacity is 9223372036854775808"),
        ({"col_capacity": 2**62}, "col_capacity adds up to"),
        ({"cutoff": np.nan}, "cutoff is nan"),
    ],
)
def test_bad_options_are_named_with_their_place(options, complaint):
    with pytest.raises(ValueError, match=complaint):
        warmlap.solve(np.ones((2, 3)), **options)


def test_an_answer_too_large_to_hold_is_refused():
    points = warmlap.Points(np.zeros((20_000, 1)), np.zeros((20_000, 1)))
    with pytest.raises(ValueError, match="allow 400000000 pairs"):
        warmlap.solve(points, row_capacity=10**9, col_capacity=10**9)
