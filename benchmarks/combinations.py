"""Forms of costs under options that do not suit them. docs/benchmarks.md defines each."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

import warmlap
from benchmarks import clouds, families
from benchmarks.graphs import Trips, trips_on_a_grid

Generator = np.random.Generator


class Case(NamedTuple):
    """`Trips` stand for routes whose roads are still to be made."""

    costs: Any
    options: dict[str, Any]

    def solve(self) -> warmlap.Result:
        costs = self.costs.routes() if isinstance(self.costs, Trips) else self.costs
        return warmlap.solve(costs, threads=1, **self.options)


def scores(rows: int, cols: int, rng: Generator, **options: Any) -> Case:
    return Case(warmlap.Points(rng.beta(4, 3, (rows, 1)), rng.beta(2, 5, (cols, 1))), options)


def caliper(rows: int, rng: Generator) -> Case:
    return scores(rows, 2 * rows, rng, cutoff=0.05, partial=True)


def unrelated_boxes(count: int, rng: Generator) -> Case:
    corners = rng.random((2, count, 2)) * 40 * np.sqrt(count)
    a, b = np.concatenate([corners, corners + rng.uniform(15, 25, corners.shape)], axis=2)
    return Case(warmlap.Boxes(a, b), {"col_capacity": 2})


def far_points(count: int, dimensions: int, rng: Generator, **options: Any) -> Case:
    a, b = clouds.uniform(count, rng, dimensions)
    a[0], b[0] = 1e6, -1e6
    return Case(warmlap.Points(a, b), options)


def clusters(count: int, rng: Generator) -> Case:
    a = clouds.towns(count, rng)[0]
    return Case(warmlap.Points(a, rng.random((count, 2))), {"bottleneck": True})


def shifted(count: int, rng: Generator) -> Case:
    return Case(families.shifted(count, rng), {"bottleneck": True})


def at_the_origin(count: int, share: float, rng: Generator) -> Case:
    sides = rng.normal(size=(2, count, 3)) * (rng.random((2, count, 1)) >= share)
    return Case(warmlap.Points(*(sides + 0.0)), {})


def on_a_lattice(count: int, rng: Generator) -> Case:
    a, b = rng.integers(40, size=(2, count, 2))
    return Case(warmlap.Points(a, b, "cityblock"), {})


def vectors(rows: int, cols: int, dimensions: int, rng: Generator, **options: Any) -> Case:
    a, b = (rng.standard_normal((count, dimensions)) for count in (rows, cols))
    return Case(warmlap.Points(a, b), options)


def trips(side: int, rows: int, cols: int, rng: Generator, **options: Any) -> Case:
    both = trips_on_a_grid(side, max(rows, cols), rng)
    return Case(both._replace(a=both.a[:rows], b=both.b[:cols]), options)


def ring(nodes: int, rng: Generator) -> Case:
    a, b = (rng.integers(nodes, size=nodes * share // 40) for share in (2, 3))
    tail = np.arange(nodes, dtype=np.int32)
    return Case(Trips(a, b, tail, np.roll(tail, -1), rng.uniform(0.5, 1.5, nodes), nodes), {})


def ratings(rows: int, rng: Generator) -> Case:
    cols = rows // 2
    pairs = np.unique(np.arange(rows)[:, None] * cols + rng.integers(cols, size=(rows, 12)))
    stars = rng.integers(1, 6, len(pairs)).astype(np.float64)
    costs = csr_array((stars, np.divmod(pairs, cols)), shape=(rows, cols))
    return Case(costs, {"row_capacity": 3, "col_capacity": 6, "partial": True})


CASES: dict[str, Callable[[Generator], Case]] = {
    "caliper": partial(caliper, 3000),
    "idle-limit": partial(scores, 9000, 9000, cost_limit=2),
    "binding-limit": partial(scores, 3000, 6000, cost_limit=0.05),
    "strata": partial(scores, 10_000, 200, col_capacity=50),
    "unrelated-boxes": partial(unrelated_boxes, 20_000),
    "far-points": partial(far_points, 3000, 2, bottleneck=True),
    "clusters": partial(clusters, 3000),
    "shifted": partial(shifted, 4096),
    "far-vectors": partial(far_points, 1500, 64),
    "origin": partial(at_the_origin, 16_000, 0.07),
    "lattice": partial(on_a_lattice, 16_000),
    "long-vectors": partial(vectors, 128, 128, 3072),
    "longer-vectors": partial(vectors, 256, 256, 16_384),
    "centres": partial(vectors, 9000, 20, 384, col_capacity=450),
    "three-trips": partial(trips, 707, 3, 3),
    "shelters": partial(trips, 300, 10_000, 50, col_capacity=220, bottleneck=True),
    "ring": partial(ring, 800_000),
    "ratings": partial(ratings, 30_000),
}
