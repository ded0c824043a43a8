"""Seeded random problems with capacities, cutoffs and roads, and SciPy's answers to them."""

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import csr_array, vstack
from scipy.sparse.csgraph import dijkstra

import warmlap
from tests.problems import KINDS


def random_capacities(rng, shape):
    def side(count, mean):
        return [
            1,
            max(1, round(mean)),
            int(np.ceil(mean)) + 1,
            rng.poisson(mean, count),
            rng.multinomial(round(mean * count), np.ones(count) / count),
            np.where(rng.random(count) < 0.2, 10**9, rng.integers(3, size=count)),
        ][rng.choice(6, p=[0.1, 0.2, 0.15, 0.15, 0.3, 0.1])]

    rows, cols = shape
    each = rng.choice([1, 1, 2, 5])
    if rng.random() < 0.7:
        return {
            "row_capacity": side(rows, each) if each > 1 else 1,
            "col_capacity": side(cols, each * rows / cols),
        }
    return {
        "row_capacity": side(rows, each * cols / rows),
        "col_capacity": side(cols, each) if each > 1 else 1,
    }


def random_bounds(rng, cost):
    """`partial`, and a limit and a cutoff that are most often one of the costs."""
    options, finite = {"partial": rng.random() < 0.5}, cost[np.isfinite(cost)]
    for name in ("cost_limit", "cutoff"):
        if rng.random() < 0.3 and finite.size:
            share = rng.choice([0.01, 0.05, 0.3, 0.8, 1])
            options[name] = float(np.quantile(finite, share, method="lower")) + rng.choice(
                [0, 0, 0, 0.5]
            )
    return options


def random_table(rng, largest):
    """A dense matrix, and options for it."""
    n, m = rng.integers(max(1, largest // 8), largest + 1, 2)
    shape = [(n, m), (n, n), (4 * n, 1 + m // 20), (1 + n // 20, 4 * m), (n, 1 + m // 3)][
        rng.integers(5)
    ]
    cost = KINDS[rng.choice(list(KINDS))](rng, *shape).astype(
        rng.choice([np.float32, float, float])
    )
    options = random_bounds(rng, cost) | {"maximize": rng.random() < 0.3}
    if rng.random() < 0.85:
        options |= random_capacities(rng, shape)
    if rng.random() < 0.4:
        forbidden = rng.random(shape) < rng.choice([0.1, 0.7, 1 - 3 / max(shape)])
        cost[forbidden] = -np.inf if options["maximize"] else np.inf
        if rng.random() < 0.3:
            cost[forbidden & (rng.random(shape) < 0.5)] = np.nan
            options["nan_policy"] = "forbid"
    return cost, options


def random_roads(rng, largest):
    """With one-way streets, loops, parallel edges, lengths of zero, and parts that are cut off."""
    side = rng.integers(1, 2 + int(largest**0.5))
    nodes = side * side + 1
    tail = rng.integers(nodes, size=int(nodes * rng.choice([0.7, 2, 5])))
    head = (tail + rng.choice([1, 1, -1, side, -side, 0, nodes // 3], len(tail))) % nodes
    length = [
        rng.random(len(tail)),
        rng.integers(3, size=len(tail)) * 1.0,
        rng.integers(1, 9, len(tail)) / 10,
        rng.lognormal(0, 3, len(tail)) * (rng.random(len(tail)) < 0.7),
        np.ones(len(tail)),
        np.zeros(len(tail)),
        rng.random(len(tail)) * rng.choice([1, 1, 1, 1e-30, 1e-300], len(tail)),
    ][rng.choice(7, p=[0.2, 0.2, 0.2, 0.15, 0.1, 0.05, 0.1])]
    back = rng.random(len(tail)) < rng.choice([0, 0.6, 1, 1])
    edges = np.r_[tail, head[back]], np.r_[head, tail[back]], np.r_[length, length[back]]
    return warmlap.Roads(*edges, nodes=nodes)


def random_routes(rng, largest):
    """Routes, their matrix, and options for them."""
    roads = random_roads(rng, largest)
    n, m = rng.integers(1, largest + 1, 2)
    shape = [(n, m), (n, n), (n, n), (3 * n, 1 + m // 10), (1 + n // 10, 3 * m)][rng.integers(5)]
    a, b = (
        rng.integers(rng.choice([roads.nodes, 1 + roads.nodes // 5], p=[0.8, 0.2]), size=k)
        for k in shape
    )
    routes = warmlap.Routes(a, b, roads)
    matrix = distances(routes)
    options = random_bounds(rng, matrix)
    return routes, matrix, options | (random_capacities(rng, shape) if rng.random() < 0.5 else {})


def distances(routes):
    roads = routes.roads
    by_length = np.argsort(roads.length)
    keys = roads.tail.astype(np.int64) * roads.nodes + roads.head
    shortest = by_length[np.unique(keys[by_length], return_index=True)[1]]
    edges = roads.length[shortest], (roads.tail[shortest], roads.head[shortest])
    return dijkstra(csr_array(edges, shape=(roads.nodes, roads.nodes)), indices=routes.a)[
        :, routes.b
    ]


def assert_allocates(solve, cost, matrix=None, *, warm_start="none", **options):
    """`solve` agrees with `linprog` on `matrix`, which is `cost` in full, and proves it."""
    sign = -1 if options.get("maximize") else 1
    own = sign * np.asarray(cost if matrix is None else matrix, float)
    allowed = np.isfinite(own) & (own <= sign * options.get("cutoff", sign * np.inf))
    names = "row_capacity", "col_capacity"
    room = [
        np.broadcast_to(options.get(name, 1), size)
        for name, size in zip(names, own.shape, strict=True)
    ]
    limit = sign * options.get("cost_limit", 0)
    pairs = (
        None if "cost_limit" in options else round(-_cheapest(-np.ones(own.shape), allowed, room))
    )
    if pairs is not None and pairs < min(map(sum, room)) and not options.get("partial"):
        with pytest.raises(warmlap.InfeasibleError) as raised:
            solve(cost, warm_start=warm_start, **options)
        _assert_short(allowed, room, raised.value)
        return None
    result = solve(cost, warm_start=warm_start, **options)
    made = own[result.rows, result.cols]
    assert pairs in (None, len(made)) and allowed[result.rows, result.cols].all()
    assert sign * result.total == pytest.approx(made.sum(), abs=1e-13 * abs(made).sum())
    # HiGHS has a tolerance, so it may miss the optimum a little. `verify` has next to none.
    expected = _cheapest(own - limit, allowed, room, pairs)
    scale = (abs(own[allowed]).max(initial=0) + abs(limit)) * (1 + len(made))
    assert -1e-6 * scale <= (made - limit).sum() - expected <= 1e-9 * scale
    warmlap.verify(cost, result)
    return result


def _cheapest(cost, allowed, room, pairs=None):
    rows, cols = np.nonzero(allowed)
    if not len(rows):
        return 0
    ones, each, unit = np.ones(len(rows)), np.arange(len(rows)), abs(cost[allowed]).max() or 1
    loads = vstack(
        [
            csr_array((ones, (side, each)), (len(caps), len(ones)))
            for side, caps in zip((rows, cols), room, strict=True)
        ]
    )
    count = {} if pairs is None else {"A_eq": ones[None], "b_eq": [pairs]}
    most = np.minimum(np.concatenate(room), len(ones))
    return (
        unit
        * linprog(cost[allowed] / unit, loads, most, bounds=(0, 1), method="highs-ipm", **count).fun
    )


def _assert_short(allowed, room, error):
    def is_short(allowed, needy, others, need, room):
        partners = allowed[needy].sum(axis=0)
        is_named = set(np.flatnonzero(partners)) <= set(others)
        return (
            sum(need) <= sum(room)
            and is_named
            and need[needy].sum() > np.minimum(partners, room).sum()
        )

    assert is_short(allowed, error.rows, error.cols, *room) or is_short(
        allowed.T, error.cols, error.rows, *room[::-1]
    )
