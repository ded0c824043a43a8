"""Where forms and options meet: answers that were once wrong, and work that once had no bound."""

import math

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

import warmlap
from benchmarks import combinations
from tests.flows import distances
from tests.methods import solve_by
from warmlap.solver import engine
from warmlap.solver.engine import Method
from warmlap.solver.keywords import prepare
from warmlap.solver.memory import MemoryLimits


@pytest.mark.parametrize("partial", [False, True])
def test_the_bottleneck_of_vectors_is_within_its_own_cutoff(partial):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        a, b = rng.normal(size=(400, 128)), rng.normal(size=(200, 128))
        result = warmlap.solve(warmlap.Points(a, b), bottleneck=True, partial=partial)
        assert result.rows.tolist() == warmlap.solve(cdist(a, b), bottleneck=True).rows.tolist()


@pytest.mark.parametrize("method", [Method.AUTO, Method.LISTS])
def test_the_bottleneck_of_routes_is_exact_for_whole_lengths(method):
    big = 1e13
    roads = warmlap.Roads([0, 0, 1, 1], [2, 3, 2, 3], [big + 5, big + 2, big + 2, 1])
    routes = warmlap.Routes([0, 1], [2, 3], roads)
    result = solve_by(method, routes, bottleneck=True)
    assert result.cols.tolist() == [1, 0]
    warmlap.verify(routes, result)
    result.cols, result.total = np.array([0, 1]), big + 6
    with pytest.raises(warmlap.VerificationError):
        warmlap.verify(routes, result)


@pytest.mark.parametrize("method", [Method.AUTO, Method.LISTS])
@pytest.mark.parametrize("lengths", [(0.1, 0.3), (0.3, 0.1)])
def test_a_long_chain_has_one_length_from_either_end(method, lengths):
    nodes = np.arange(100_000)
    roads = warmlap.Roads(nodes, nodes + 1, np.repeat(lengths, 50_000))
    routes = warmlap.Routes([0, 0], [100_000], roads)
    length = distances(routes)[0, 0]
    assert solve_by(method, routes, bottleneck=True)._bottleneck[0] == length
    assert len(solve_by(method, routes, cutoff=length).rows) == 1
    assert len(solve_by(method, routes, cutoff=math.nextafter(length, 0), partial=True).rows) == 0


@pytest.mark.parametrize(("metric", "dimensions"), [("cosine", 64), ("haversine", 2)])
def test_verify_accepts_a_bottleneck_with_capacities_on_both_sides(metric, dimensions):
    for seed in range(60):
        sides = np.random.default_rng(seed).normal(size=(2, 30, dimensions))
        points = warmlap.Points(*sides, metric)
        result = warmlap.solve(points, bottleneck=True, row_capacity=2, col_capacity=3)
        warmlap.verify(points, result)


def test_a_huge_seed_leaves_no_trace_in_a_solve_with_capacities():
    for seed in range(300):
        rng = np.random.default_rng(seed)
        cost = rng.random(rng.integers(2, 12, 2))
        options = {"row_capacity": 2, "col_capacity": rng.integers(1, 4), "partial": True}
        duals = warmlap.Duals(*(1e7 * rng.normal(size=size) for size in cost.shape))
        result = warmlap.solve(cost, warm_start=duals, **options)
        warmlap.verify(cost, result)
        assert result.total == pytest.approx(warmlap.solve(cost, **options).total, rel=1e-14)
        assert abs(result.v).max() < 1000


def test_runners_up_keep_their_order_beside_large_duals():
    small = np.random.default_rng(0).integers(100, size=(6, 6))
    offsets = np.arange(6)[:, None] * 2.0**48 + np.arange(6) * 2.0**47
    expected = [each.total for each in warmlap.k_best(small, 30)]
    ranking = warmlap.k_best(small + offsets, 30)
    assert [small[each.rows, each.cols].sum() for each in ranking] == expected


def work_of(case):
    costs = case.costs.routes() if hasattr(case.costs, "routes") else case.costs
    problem, usage = prepare(costs, dict(case.options))[0], []
    controls = engine.Controls(report=lambda *both: usage.extend(both))
    warmlap.verify(costs, engine.solve(problem, problem.given_seed, 1, controls=controls))
    return usage


@pytest.mark.parametrize(
    ("make", "size"),
    [
        (combinations.caliper, 3000),
        (lambda size, rng: combinations.scores(size, size, rng, cost_limit=2), 3000),
        (lambda size, rng: combinations.scores(size, size // 50, rng, col_capacity=50), 3000),
        (combinations.unrelated_boxes, 1500),
        (lambda size, rng: combinations.at_the_origin(size, 0.07, rng), 2500),
        (combinations.ring, 10_000),
        (combinations.ratings, 1000),
    ],
    ids=["caliper", "idle-limit", "strata", "boxes", "origin", "ring", "ratings"],
)
def test_work_and_memory_grow_about_as_the_lines_do(make, size):
    few, many = (work_of(make(count, np.random.default_rng(0))) for count in (size, 4 * size))
    assert many[0] < 10 * few[0] and many[1] < 6 * few[1]


@pytest.mark.parametrize("make", [combinations.clusters, combinations.shifted])
def test_a_crowded_bottleneck_takes_few_reads(make):
    assert work_of(make(1000, np.random.default_rng(0)))[0] < 120 * 1000**2


def test_a_solve_that_outgrows_its_memory_says_so():
    problem, _ = prepare(np.random.default_rng(0).random((500, 500)), {})
    controls = engine.Controls(memory=MemoryLimits(100_000, 0))
    with pytest.raises(MemoryError, match="memory budget"):
        engine.solve(problem, problem.given_seed, 1, controls=controls)


@pytest.mark.parametrize("method", [Method.AUTO, Method.LISTS])
@pytest.mark.parametrize("shape", [(900, 900), (900, 1200), (1200, 900)])
@pytest.mark.parametrize("places", [1, 30])
def test_coincident_points_are_paired_off_even_if_no_others_are_left(method, shape, places):
    spots = np.random.default_rng(0).random((places, 2))
    points = warmlap.Points(*(spots[np.arange(count) % places] for count in shape))
    result = solve_by(method, points)
    assert (result.stats.steps[0], result.total, len(result.rows)) == ("coincident", 0, 900)
    warmlap.verify(points, result)


def test_sparse_costs_that_store_every_pair_go_the_way_of_their_matrix():
    cost = abs(np.subtract.outer(*np.random.default_rng(0).random((2, 400))))
    assert warmlap.solve(csr_array(cost)).stats.steps == warmlap.solve(cost).stats.steps
