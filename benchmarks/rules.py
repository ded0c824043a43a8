"""Costs with rules on them, against the same costs with none and against their matrix."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import warmlap
from benchmarks.graphs import trips_on_a_grid
from benchmarks.report import figure, publish, table
from benchmarks.timing import best_time, check_total

Generator = np.random.Generator

_REPEAT_SECONDS = 1.5
_LARGEST_MATRIX = 8000**2
# Bicycles take small parcels, cars all but the largest, and vans all.
_VEHICLES = np.tril(np.ones((3, 3), bool))


class Ruled(NamedTuple):
    """Each function builds its costs, so that building them is timed."""

    costs: Callable[[], Any]
    options: dict[str, Any]
    plain: Callable[[], Any]
    plain_options: dict[str, Any]


def _refused(shape: tuple[int, int], count: int, rng: Generator) -> Callable[[], warmlap.Pairs]:
    rows, cols = np.divmod(rng.choice(shape[0] * shape[1], count, replace=False), shape[1])
    return lambda: warmlap.Pairs(rows, cols, np.inf)


def dispatch(side: int, rows: int, cols: int, limit: float, rng: Generator) -> Ruled:
    trips = trips_on_a_grid(side, cols, rng)
    routes = partial(warmlap.Routes, trips.a[:rows], trips.b, trips.routes().roads)
    priority, refused = (
        limit * (1 + rng.random(cols)),
        _refused((rows, cols), rows * cols // 100, rng),
    )
    vehicles = partial(
        warmlap.Classes, rng.integers(3, size=rows), rng.integers(3, size=cols), _VEHICLES
    )
    return Ruled(
        lambda: routes().within(limit) - priority + vehicles() + refused(),
        {"cost_limit": 0},
        routes,
        {"cutoff": limit, "partial": True},
    )


def routes_less_priority(side: int, rows: int, cols: int, rng: Generator) -> Ruled:
    trips = trips_on_a_grid(side, cols, rng)
    routes = partial(warmlap.Routes, trips.a[:rows], trips.b, trips.routes().roads)
    priority = 10 * rng.random(cols)
    return Ruled(lambda: routes() - priority, {}, routes, {})


def priorities(count: int, spacings: float, rng: Generator) -> Ruled:
    """The mean priority is this many times the distance between neighbours."""
    points, mean = partial(warmlap.Points, *rng.random((2, count, 2))), spacings / np.sqrt(count)
    priority = mean * rng.uniform(0.5, 1.5, count)
    return Ruled(lambda: points() - priority, {"cost_limit": 0}, points, {"cost_limit": mean})


def vehicles(count: int, rng: Generator) -> Ruled:
    points = partial(warmlap.Points, *rng.random((2, count, 2)))
    kinds = rng.choice(3, count, p=[0.2, 0.3, 0.5]), rng.integers(3, size=count)
    return Ruled(lambda: points() + warmlap.Classes(*kinds, _VEHICLES), {}, points, {})


def kept_couriers(count: int, rng: Generator) -> Ruled:
    couriers, orders = rng.random((2, count, 2))
    kept, spacing = warmlap.solve(warmlap.Points(couriers, orders)), 1 / np.sqrt(count)
    points = partial(warmlap.Points, couriers + rng.normal(0, spacing, couriers.shape), orders)
    return Ruled(lambda: points() - warmlap.Pairs(kept.rows, kept.cols, spacing), {}, points, {})


def strata(count: int, rng: Generator) -> Ruled:
    scores = partial(warmlap.Points, rng.beta(4, 3, (count, 1)), rng.beta(2, 5, (2 * count, 1)))
    groups = rng.integers(10, size=count), rng.integers(10, size=2 * count)
    options = {"cutoff": 0.05, "partial": True}
    return Ruled(lambda: scores() + warmlap.Classes(*groups), options, scores, options)


def _vectors(count: int, rng: Generator) -> Callable[[], warmlap.Points]:
    a, b = rng.standard_normal((2, count, 384), np.float32)
    return lambda: warmlap.Points(a, b, "cosine")


def conflicts(count: int, rng: Generator) -> Ruled:
    vectors, refused = _vectors(count, rng), _refused((count, count), 5 * count, rng)
    return Ruled(lambda: vectors() + refused(), {}, vectors, {})


def tracks(count: int, table: Any, rng: Generator) -> Ruled:
    vectors, a, b = _vectors(count, rng), rng.permutation(count) % 5, rng.permutation(count) % 5
    return Ruled(lambda: vectors() + warmlap.Classes(a, b, table), {}, vectors, {})


def two_embeddings(count: int, rng: Generator) -> Ruled:
    first, second = _vectors(count, rng), _vectors(count, rng)
    return Ruled(lambda: 0.7 * first() + 0.3 * second(), {}, first, {})


def speeds(count: int, rng: Generator) -> Ruled:
    points, speed = (
        partial(warmlap.Points, *rng.random((2, count, 2))),
        rng.uniform(1, 3, (count, 1)),
    )
    return Ruled(lambda: points() / speed, {}, points, {})


CASES: dict[str, Callable[[Generator], Ruled]] = {
    "dispatch 300": partial(dispatch, 140, 300, 500, 20),
    "dispatch 3,000": partial(dispatch, 400, 3000, 5000, 20),
    "old orders": partial(routes_less_priority, 300, 3000, 5000),
    "priorities, near": partial(priorities, 40_000, 2),
    "priorities": partial(priorities, 40_000, 10),
    "priorities, far": partial(priorities, 40_000, 100),
    "vehicles": partial(vehicles, 40_000),
    "kept couriers": partial(kept_couriers, 40_000),
    "strata": partial(strata, 100_000),
    "speeds": partial(speeds, 4000),
    "conflicts": partial(conflicts, 4000),
    "five classes": partial(tracks, 4000, None),
    "a table of five": partial(tracks, 4000, 0.02 * abs(np.arange(5)[:, None] - np.arange(5))),
    "two embeddings": partial(two_embeddings, 4000),
}


def total_of(costs: Callable[[], Any], options: dict[str, Any]) -> float:
    return warmlap.solve(costs(), threads=1, **options).total


def publish_table() -> None:
    rows = []
    for name, make in CASES.items():
        case = make(np.random.default_rng(0))
        ours, total = best_time(partial(total_of, case.costs, case.options), _REPEAT_SECONDS)
        plain = best_time(
            partial(total_of, case.plain, case.plain_options), _REPEAT_SECONDS
        ).seconds
        row = [f"`{name}`", figure(1000 * ours), f"**{figure(ours / plain)}**", ""]
        height, width = case.costs().shape
        if height * width <= _LARGEST_MATRIX:
            by_matrix = partial(total_of, partial(_matrix_of, case), case.options)
            theirs, expected = best_time(by_matrix, _REPEAT_SECONDS)
            check_total(name, total, expected)
            row[-1] = figure(ours / theirs)
        print(*row, flush=True)
        rows.append(row)
    header = ["Case", "ms", "Over the form alone", "Over `np.asarray` and its solve"]
    publish("benchmarks.md", "rules", table(header, rows))


def _matrix_of(case: Ruled) -> Any:
    return np.asarray(case.costs())
