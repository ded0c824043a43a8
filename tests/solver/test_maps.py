"""Ids, positions, hierarchies, traffic and paths. The sweep holds their costs against SciPy's."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import warmlap
from examples.streets import street_grid
from tests import maps
from tests.sweep.checks import check, run
from warmlap.solver.maps.footprint import bytes_of
from warmlap.solver.maps.roads import roads_of

# A square of about 111 m a side. Its southern street is two-way, and the others run anticlockwise.
CORNERS = {10: (0, 0), 2**40: (0, 0.001), 7: (0.001, 0.001), 2**63 - 1: (0.001, 0)}
SW, SE, NE, NW = CORNERS
EDGES = [SW, SE, SE, NE, NW], [SE, SW, NE, NW, SW], [10, 20, 30, 40, 50]
SQUARE = warmlap.Roads(*EDGES, coordinates=CORNERS)
both_kinds = pytest.mark.parametrize("square", [SQUARE, SQUARE.prepare()], ids=repr)


def test_maps_of_every_kind_agree_with_dijkstra():
    for seed in range(500, 560):
        check(seed, 30, seed % 2, None, True)


@both_kinds
def test_ids_come_back_as_they_were_given(square):
    assert (square.tail.tolist(), square.nodes, square.ids.tolist()) == (
        EDGES[0],
        4,
        sorted(CORNERS),
    )
    (path,) = warmlap.solve(warmlap.Routes([SE], [NW], square), paths=True).paths
    assert (path.length, path.nodes.tolist()) == (70, [SE, NE, NW])
    assert path.coordinates.tolist() == [list(CORNERS[node]) for node in (SE, NE, NW)]


def test_memory_follows_the_edges_and_every_id_that_was_a_node_still_is():
    roads = warmlap.Roads([53_000_000, 5], [5, 53_000_001], [1, 2])
    routes = warmlap.Routes([53_000_000, 9], [9, 53_000_001], roads)
    solved = run(routes, {"paths": True})
    assert (solved.result.total, roads.nodes) == (3, 53_000_002)
    assert solved.result.paths[1].nodes.tolist() == [9]
    assert max(solved.peak_bytes, bytes_of([roads])) < 1 << 20
    warmlap.verify(routes, solved.result)


@both_kinds
def test_a_position_counts_as_the_nearest_point_of_a_road_in_either_direction(square):
    south, east = [[-0.0002, 0.00025], [0.0001, 0.00075]], [[0.0002, 0.0011], [0.0007, 0.0009]]
    expected = [
        [0, 5, 13.5, 28.5],
        [10, 0, 8.5, 23.5],
        [116.5, 121.5, 0, 15],
        [101.5, 106.5, 115, 0],
    ]
    routes = warmlap.Routes(south + east, south + east, square)
    np.testing.assert_allclose(routes, expected, atol=1e-6)
    (path,) = warmlap.solve(warmlap.Routes(south[:1], east[1:], square), paths=True).paths
    assert path.nodes.tolist() == [SE]
    np.testing.assert_allclose(
        path.coordinates, [[0, 0.00025], [0, 0.001], [0.0007, 0.001]], atol=1e-9
    )


def test_coordinates_go_by_rows_by_ids_and_by_the_names_of_their_columns():
    frame = pd.DataFrame([[5, 1], [6, 2], [7, 3]], index=[900, 30, 7], columns=["x", "y"])
    for given in (frame, [[2, 6], [1, 5]], {900: (1, 5), 30: (2, 6)}):
        assert warmlap.Roads([30], [900], [1], coordinates=given).coordinates.tolist() == [
            [2, 6],
            [1, 5],
        ]
    assert (
        warmlap.Roads([0], [2], [1], coordinates=[[0, 0], [np.nan] * 2, [1, 1], [2, 2]]).nodes == 4
    )


@both_kinds
def test_a_position_on_no_road_is_named_or_pairs_with_nothing(square):
    routes = warmlap.Routes([[0, 0], [3, 4], [np.nan, 0]], [[3, 4], [0, 0.001]], square)
    with pytest.raises(warmlap.InvalidCostError, match=r"a\[1\] is \[3.0, 4.0\], over 1000 m"):
        warmlap.solve(routes, partial=True)
    for cost in (routes, np.minimum(routes, 99)):
        for maximize in (False, True):
            result = warmlap.solve(
                cost, partial=True, nan_policy="forbid", paths=True, maximize=maximize
            )
            assert (result.rows.tolist(), result.cols.tolist(), result.total) == ([0], [1], 10)
            warmlap.verify(cost, result)
    assert np.isnan(routes[:, :]).sum() == 5


def test_swapped_axes_are_suggested(town):
    with pytest.raises(
        warmlap.InvalidCostError, match=r"b\[0\].*like 2 more; with its axes swapped"
    ):
        warmlap.solve(warmlap.Routes(town.coordinates[:3], town.coordinates[:3, ::-1], town))


def test_no_position_is_put_on_a_stub_that_cannot_be_left_or_a_closed_street():
    stub = {**CORNERS, 5: (-0.001, 0)}
    edges = EDGES[0] + [SW], EDGES[1] + [5], EDGES[2] + [1]
    routes = warmlap.Routes([[-0.0009, 0]], [SE], warmlap.Roads(*edges, coordinates=stub))
    assert routes[0, 0] == 10
    closed = SQUARE.with_lengths(np.inf, [[SW, SE], [SE, SW]])
    assert warmlap.Routes([[0, 0.0009]], [NE], closed)[0, 0] == 30


@both_kinds
def test_new_lengths_leave_the_old_roads_as_they_are(square):
    ways = [None, [1, 1, 1, 1, 1]], [[2], 1], [np.arange(5) == 2, [1]], [[[SE, NE]], [1]]
    for edges, seconds in ways:
        assert warmlap.Routes([SE], [NE], square.with_lengths(seconds, edges))[0, 0] == 1
    assert warmlap.Routes([SE], [NE], square.with_lengths(np.inf, [2]))[0, 0] == np.inf
    assert warmlap.Routes([SE], [NE], square)[0, 0] == 30


def test_threads_share_a_map_while_traffic_changes(town):
    def rounds(factor):
        routes = warmlap.Routes(a, b, town.with_lengths(factor * town.length))
        return [warmlap.solve(each, paths=True).total for each in (shared, routes) * 5]

    a, b = np.random.default_rng(0).choice(town.coordinates, (2, 60))
    shared = warmlap.Routes(a, b, pickle.loads(pickle.dumps(town)))
    with ThreadPoolExecutor(4) as pool:
        totals = list(pool.map(rounds, range(1, 9)))
    assert np.allclose(totals, [[totals[0][0], k * totals[0][0]] * 5 for k in range(1, 9)])


@pytest.mark.parametrize("options", [{}, {"cost_limit": 400}, {"cutoff": 400, "partial": True}])
def test_a_round_costs_what_its_neighbourhood_does(options):
    work = {}
    for side in (70, 210):
        plain = street_grid(side, np.random.default_rng(0))[1]
        near = (np.arange(3)[:, None] * side + np.arange(1, 4)).ravel()
        for roads in (plain, plain.prepare()):
            routes = warmlap.Routes(near[:4], near[4:], roads)
            warmlap.verify(routes, run(routes, options).result)
            work[side, roads.is_prepared] = run(routes, options).work
    assert work[210, False] < 2 * work[70, False]
    assert work[210, True] < 5 * work[70, True]


def test_verify_uses_no_hierarchy_and_sees_a_wrong_answer_on_a_part_of_the_map(town):
    routes = warmlap.Routes(*np.random.default_rng(0).choice(town.coordinates[:200], (2, 30)), town)
    for cost, limit in ((routes, 40), (routes - 40, 0)):
        result = warmlap.solve(cost, cost_limit=limit)
        warmlap.verify(cost, result)
        with pytest.raises(warmlap.VerificationError):
            warmlap.verify(cost, replace(result, cols=np.roll(result.cols, 1)))
    unmade = roads_of(town._lengths)
    warmlap.verify(warmlap.Routes(routes.a, routes.b, unmade), warmlap.solve(routes))
    assert unmade._map is None


def test_paths_are_the_routes_alone_in_an_expression_and_in_a_batch(town):
    routes = warmlap.Routes(
        *np.random.default_rng(0).choice(town.coordinates, (2, 25)) + 1e-4, town
    )
    for result in warmlap.solve_batch(
        [routes, 2 * routes.within(200) - 999], paths=True, partial=True
    ):
        maps.assert_paths_lead_there(routes, result, routes[result.rows, result.cols])
    assert warmlap.solve(routes).paths is None
    for cost in ([[1]], routes + warmlap.Routes(routes.a, routes.b, town)):
        with pytest.raises(ValueError, match="paths needs Routes"):
            warmlap.solve(cost, paths=True)


def test_an_earlier_round_may_be_given_whatever_its_places_were(town):
    earlier = "none"
    for count, places in (
        (5, town.coordinates),
        (6, town.coordinates),
        (7, town.ids),
        (8, town.ids),
    ):
        routes = warmlap.Routes(places[:count], places[-count:], town)
        earlier = warmlap.solve(routes, warm_start=earlier)
        warmlap.verify(routes, earlier)


@pytest.mark.parametrize("lengths", [[2.0**60, 1, 3], [1e15, 0.1, 0.2]])
def test_lengths_that_a_hierarchy_would_change_are_searched_as_they_are(lengths):
    with pytest.warns(UserWarning, match="too many digits"):
        roads = warmlap.Roads([0, 1, 2], [1, 2, 3], lengths).prepare()
    assert warmlap.solve(warmlap.Routes([1], [3], roads)).total == lengths[1] + lengths[2]


def test_a_poor_order_changes_only_the_time():
    chain = warmlap.Roads(np.arange(3000), np.arange(1, 3001), np.ones(3000))
    network = chain._network.in_order(np.arange(3001, dtype=np.int32))
    with pytest.warns(UserWarning, match="too tangled"):
        assert (
            warmlap.Routes([5], [2500], roads_of(replace(chain._lengths, network=network)))[0, 0]
            == 2495
        )


@pytest.mark.parametrize("edges", [([], [], []), ([3], [3], [1])])
def test_roads_that_lead_nowhere_can_be_prepared(edges):
    routes = warmlap.Routes([3, 2], [2, 3], warmlap.Roads(*edges, nodes=4).prepare())
    assert warmlap.solve(routes, paths=True).cols.tolist() == [1, 0]


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (
            lambda: warmlap.Routes([SW, 11], [SE], SQUARE),
            r"a\[1\] is 11, and no road has that node",
        ),
        (lambda: warmlap.Routes([[95, 0]], [SE], SQUARE), r"a\[0\] has latitude 95"),
        (lambda: warmlap.Routes([[0, np.inf]], [SE], SQUARE), r"a\[0\] has longitude inf"),
        (lambda: warmlap.Routes([[0, 0, 0]], [SE], SQUARE), r"need \(count, 2\)"),
        (lambda: warmlap.Routes([[0, 0]], [SE], warmlap.Roads(*EDGES)), "have no coordinates"),
        (lambda: warmlap.solve(warmlap.Routes([0], [1], "porto")), "only a client can solve it"),
        (lambda: warmlap.Roads(*EDGES, coordinates=np.zeros((3, 2))), "coordinates has 3 rows"),
        (lambda: warmlap.Roads(*EDGES, coordinates={SW: (0, 0)}), "no position for node 7"),
        (lambda: SQUARE.with_lengths([1, 2]), "one number for each edge, so 5"),
        (lambda: SQUARE.with_lengths([1, np.nan], [0, 1]), r"seconds\[1\] is nan"),
        (lambda: SQUARE.with_lengths([1, 2, 3], [0, 1]), "one for each of the 2 edges"),
        (lambda: SQUARE.with_lengths(1, [0, 5]), r"edges\[1\] is 5"),
        (lambda: SQUARE.with_lengths(1, [[NE, SE]]), "no edge leads that way"),
        (lambda: SQUARE.with_lengths([1, 2], [3, 3]), r"edges\[0\] comes again later"),
    ],
)
def test_bad_input_is_named_with_its_place(make, complaint):
    with pytest.raises(warmlap.InvalidCostError, match=complaint):
        make()
