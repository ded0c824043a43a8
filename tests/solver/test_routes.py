"""Routes, against the matrix of SciPy's shortest paths."""

import pickle
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.sparse import coo_array

import warmlap
from examples.streets import street_grid
from tests.flows import assert_allocates, distances, random_routes
from tests.methods import solve_by
from warmlap.solver.engine import Method

RING = warmlap.Roads([0, 1, 2], [1, 2, 0], [1, 2, 4])


@pytest.mark.parametrize(("largest", "count"), [(20, 300), (150, 25)])
def test_routes_agree_with_linprog_on_their_matrix(largest, count):
    for seed in range(count):
        rng = np.random.default_rng(seed)
        routes, matrix, options = random_routes(rng, largest)
        method = rng.choice([Method.AUTO, Method.AUTO, Method.NO_GUESSES, Method.RUBBISH])
        solve = partial(solve_by, method, may_copy=rng.random() < 0.5)
        if result := assert_allocates(solve, routes, matrix, **options):
            warmlap.verify(routes, solve(routes, warm_start=result, **options))
            lengths = matrix[result.rows, result.cols]
            rounding = 1e-11 * routes.roads.length.sum()
            np.testing.assert_allclose(result.costs, lengths, atol=rounding)


@pytest.mark.parametrize("shape", [(500, 500), (300, 700), (700, 300)])
@pytest.mark.parametrize("options", [{}, {"cost_limit": 300}, {"cutoff": 400, "partial": True}])
@pytest.mark.parametrize("may_copy", [False, True])
def test_rounds_in_a_town_match_a_dense_solve(shape, options, may_copy):
    rng = np.random.default_rng(0)
    _, roads = street_grid(30, rng)
    earlier = "none"
    for more in range(2):
        a, b = (rng.integers(roads.nodes, size=size + 9 * more) for size in shape)
        routes = warmlap.Routes(a, b, roads)
        earlier = solve_by(Method.AUTO, routes, may_copy, warm_start=earlier, **options)
        warmlap.verify(routes, earlier)
        dense = warmlap.solve(distances(routes), **options)
        assert (len(earlier.rows), earlier.total) == (len(dense.rows), pytest.approx(dense.total))
    assert earlier.stats.warm_start == "given"


def test_capacities_on_both_sides_search_only_nearby_where_there_is_room():
    rng = np.random.default_rng(0)
    _, roads = street_grid(40, rng)
    routes = warmlap.Routes(*rng.integers(roads.nodes, size=(2, 1000)), roads)
    result = warmlap.solve(routes, row_capacity=2, col_capacity=3)
    warmlap.verify(routes, result)
    dense = warmlap.solve(distances(routes), row_capacity=2, col_capacity=3)
    assert result.total == pytest.approx(dense.total)
    assert result.stats.entries_read < 200 * 1000


def test_a_path_at_the_limit_is_not_taken_whichever_way_it_is_added_up():
    roads = warmlap.Roads([0, 1, 2], [1, 2, 3], [0.1, 0.2, 0.3])
    routes, room = warmlap.Routes([0, 0, 0], [3], roads), {"row_capacity": 2, "col_capacity": 2}
    assert 0.3 + 0.2 + 0.1 < 0.1 + 0.2 + 0.3
    assert not len(warmlap.solve(routes, cost_limit=0.1 + 0.2 + 0.3, **room).rows)
    assert not len(warmlap.solve(routes, cutoff=0.3 + 0.2 + 0.1, partial=True, **room).rows)


def test_a_sparse_matrix_keeps_zeros_and_parallel_edges():
    graph = coo_array(([5.0, 2.0, 0.0], ([0, 0, 1], [1, 1, 2])), (4, 4))
    assert warmlap.solve(warmlap.Routes([0], [3, 2], graph)).total == 2


def test_roads_that_were_used_can_be_pickled():
    routes = warmlap.Routes([2], [1], RING)
    assert (
        warmlap.solve(routes).total == warmlap.solve(pickle.loads(pickle.dumps(routes))).total == 5
    )


def test_verify_rejects_a_swap_a_wrong_total_and_other_roads():
    routes = warmlap.Routes([0, 1], [1, 2], warmlap.Roads([0, 1, 0], [1, 2, 2], [1, 2, 2.5]))
    best = warmlap.solve(routes)
    assert (best.cols.tolist(), best.total) == ([1, 0], 2.5)
    for wrong in (replace(best, cols=best.cols[::-1], total=3), replace(best, total=2.4)):
        with pytest.raises(warmlap.VerificationError):
            warmlap.verify(routes, wrong)
    with pytest.raises(warmlap.VerificationError):
        warmlap.verify(warmlap.Routes([0, 1], [1, 2], RING), best)


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda: warmlap.Roads([0, 1], [1, 0], [1, -1]), r"length\[1\] is -1"),
        (lambda: warmlap.Roads([0], [1], [np.nan]), r"length\[0\] is nan"),
        (lambda: warmlap.Roads([0], [1], [np.inf]), r"length\[0\] is inf"),
        (lambda: warmlap.Roads([0, -1], [1, 0], [1, 1]), r"tail\[1\] is -1"),
        (lambda: warmlap.Roads([0], [0.5], [1]), r"head\[0\] is 0.5"),
        (lambda: warmlap.Roads([0], [2**63], [1]), r"head\[0\] is 9223372036854775808"),
        (lambda: warmlap.Roads([0], [2.0**53], [1]), r"head\[0\] is 9007199254740992"),
        (lambda: warmlap.Roads([0], [1], [1], nodes=2**26 + 1), "67108865 nodes"),
        (lambda: warmlap.Roads(*np.broadcast_to(0, (3, 2**28 + 1))), "268435457 edges"),
        (lambda: warmlap.Roads([0], [1, 2], [1]), "one number for each edge"),
        (lambda: warmlap.Routes([0], [1, 3], RING), r"b\[1\] is 3"),
        (lambda: warmlap.Routes([0], [1], np.eye(2)), "pass Roads or a SciPy sparse matrix"),
        (lambda: warmlap.Routes([0], [1], coo_array([[0, -2], [0, 0]])), r"roads\[0, 1\] is -2"),
    ],
)
def test_bad_roads_are_named_with_their_place(make, complaint):
    with pytest.raises(warmlap.InvalidCostError, match=complaint):
        make()


def test_routes_can_be_maximised_and_ranked():
    routes = warmlap.Routes([0, 1], [0, 1, 2], RING)
    warmlap.verify(routes, longest := warmlap.solve(routes, maximize=True))
    assert longest.costs.tolist() == [3, 6]
    assert [each.total for each in warmlap.k_best(routes, 3)] == [0, 2, 3]
