import asyncio
import itertools

import numpy as np
import pytest

import warmlap
from tests.brute_force import assert_ranks, small_problem
from tests.clouds import random_geometry
from tests.problems import KINDS, random_layout


def test_it_agrees_with_brute_force():
    for seed in range(1500):
        rng = np.random.default_rng(seed)
        cost, options = small_problem(rng)
        assert_ranks(
            warmlap.k_best, random_layout(rng, cost), cost, rng.choice([2, 9, 999]), **options
        )


def test_points_and_boxes():
    for seed in range(150):
        rng = np.random.default_rng(seed)
        costs, matrix = random_geometry(rng, tuple(rng.integers(1, 6, 2)))
        limit = {"cost_limit": float(matrix.mean()) * 1.01 + 1e-3} if seed % 2 else {}
        assert_ranks(warmlap.k_best, costs, matrix, 20, **limit)


def by_solving_each_child(cost, k, limit):
    def node(cost, fixed):
        try:
            best = warmlap.solve(cost, cost_limit=limit)
        except warmlap.InfeasibleError:
            return []
        return [(best.total - (limit or 0) * len(best.rows), best, cost, fixed)]

    waiting, found = node(cost, set()), []
    while waiting and len(found) < k:
        waiting.sort(key=lambda each: -each[0])
        objective, best, cost, fixed = waiting.pop()
        found.append(objective)
        cost, fixed = cost.copy(), set(fixed)
        for row, col in zip(best.rows, best.cols, strict=True):
            own, cost[row, col] = cost[row, col], np.inf
            waiting += [] if row in fixed else node(cost.copy(), set(fixed))
            cost[row], cost[:, col], cost[row, col] = np.inf, np.inf, own
            fixed.add(row)
    return found


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shape", [(25, 25), (20, 45)])
def test_larger_problems_agree_with_a_solve_for_each_child(kind, shape):
    cost = KINDS[kind](np.random.default_rng(0), *shape)
    for matrix in (cost, cost.T):
        totals = [each.total for each in warmlap.k_best(matrix, 25)]
        assert totals == pytest.approx(by_solving_each_child(cost, 25, None), rel=1e-11, abs=1e-20)


@pytest.mark.parametrize("scale", [1e-300, 1, 1e300])
def test_whole_numbers_beside_stand_ins_keep_their_order(scale):
    cost = np.array([[1, 2, 1e7], [3, 5, 1e7], [1e7, 1e7, 0]]) * scale
    expected = sorted(sum(cost[range(3), list(k)]) for k in itertools.permutations(range(3)))
    assert [each.total for each in warmlap.k_best(cost, 9)] == pytest.approx(expected, rel=1e-15)


def test_a_server_gives_the_same(client, server):
    async def asynchronously(*arguments, **options):
        async with warmlap.AsyncClient(server.address) as other:
            return await other.k_best(*arguments, **options)

    for seed in range(150):
        rng = np.random.default_rng(seed)
        cost, options = small_problem(rng)
        assert_ranks(
            client.k_best, random_layout(rng, cost), cost, rng.choice([1, 9, 99]), **options
        )
    large = np.random.default_rng(0).random((500, 600))
    expected = [each.cols.tolist() for each in warmlap.k_best(large, 30)]
    assert [each.cols.tolist() for each in asyncio.run(asynchronously(large, 30))] == expected


def test_a_server_counts_the_answers(client):
    with pytest.raises(warmlap.ServiceError, match="max-inflight-bytes"):
        client.k_best(np.ones((400, 400)), 100_000)


@pytest.mark.parametrize(
    ("cost", "k", "complaint"),
    [
        ([[1]], 0, "k is 0"),
        ([[1]], 2.5, "k is 2.5"),
        ([[1]], 100_001, "from 1 to 100000"),
        (np.ones((1, 5000)), 50_000, r"2\*\*27"),
    ],
)
def test_what_it_cannot_take_is_named(cost, k, complaint):
    with pytest.raises(ValueError, match=complaint):
        warmlap.k_best(cost, k)


def test_an_empty_problem_has_one_matching():
    assert [each.total for each in warmlap.k_best(np.empty((0, 3)), 5)] == [0]
