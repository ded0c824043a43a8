"""Generated problems to train on. Each draws its own parameters, so no two are alike in kind."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from warmlap.solver.arrays import Floats
from warmlap.solver.embedding import Embedded
from warmlap.solver.geometry import Boxes, Metric
from warmlap.solver.metrics import box_lookup, distances


def uniform(size: int, rng: Generator) -> Floats:
    return rng.random((size, size))


def block(size: int, rng: Generator) -> Floats:
    groups = max(size // 10, 1)
    group = np.arange(size) * groups // size
    base = rng.geometric(1 / 250, (groups, groups))
    return base[np.ix_(group, group)] + rng.normal(0, np.sqrt(200), (size, size))


def geometric(size: int, rng: Generator) -> Floats:
    """Two clouds in two or three dimensions, which may lie apart."""
    dimensions, clustered = rng.choice([2, 2, 2, 3]), rng.random() < 0.2
    a, b = _cloud(rng, size, dimensions, clustered)
    if rng.random() < 0.6:
        b += rng.choice([-1, 1], dimensions) * rng.uniform(0.1, 0.9, dimensions)
    return _distances(a, b, "euclidean" if rng.random() < 0.7 else "sqeuclidean")


def road(size: int, rng: Generator) -> Floats:
    """Trips on a street grid, or by way of a few junctions on fast roads, with one-way detours."""
    a, b = _cloud(rng, size, 2, clustered=True)
    junctions = rng.random((12, 2))
    to_junction, from_junction = (_distances(side, junctions, "cityblock") for side in (a, b))
    fast = _distances(junctions, junctions, "euclidean") * rng.uniform(0.6, 1, (12, 12))
    entered, left = to_junction.argmin(1), from_junction.argmin(1)
    by_fast_road = to_junction.min(1)[:, None] + fast[np.ix_(entered, left)] + from_junction.min(1)
    detours = rng.exponential(0.004, (size, 1)) + rng.exponential(0.004, size)
    trips: Floats = np.minimum(_distances(a, b, "cityblock"), by_fast_road) + detours
    return trips


def region(size: int, rng: Generator) -> Floats:
    """Towns of uneven size with a few far outliers, and trips that all pass through junctions."""
    towns = 3 * rng.standard_t(3, (20, 2))
    scatter = rng.standard_t(3, (2, size, 2)) * rng.uniform(0.3, 1)
    a, b = towns[rng.integers(len(towns), size=(2, size))] + scatter
    junctions = a[: max(size // 6, 1)]
    between = _distances(junctions, junctions, "euclidean") ** 1.5
    between *= rng.lognormal(0, 0.6, between.shape)
    for via in range(len(between)):
        np.minimum(between, between[:, via, None] + between[via], out=between)
    to_junction, from_junction = (_distances(side, junctions, "euclidean") for side in (a, b))
    by_road = between[np.ix_(to_junction.argmin(1), from_junction.argmin(1))]
    by_road += to_junction.min(1)[:, None] + from_junction.min(1)
    return np.asarray(np.minimum(by_road, 2 * _distances(a, b, "euclidean")))


def boxes(size: int, rng: Generator) -> Floats:
    """A crowd, and the same crowd a moment later."""
    corners = rng.random((size, 2)) * rng.uniform(30, 120) * np.sqrt(size)
    before = np.hstack([corners, corners + rng.uniform(20, 100, (size, 2))])
    after = rng.permutation(before + np.tile(rng.normal(0, rng.uniform(3, 25), (size, 2)), 2))
    return box_lookup(Boxes(before, after))(np.arange(size)[:, None], np.arange(size))


def factors(size: int, rng: Generator) -> Floats:
    """Needs times rates, over a few kinds of resource."""
    rank = rng.choice([1, 1, 2, 3, 4, 5, 6, 8])
    skew = 1 if rng.random() < 0.7 else rng.uniform(0.5, 2)
    return rng.random((size, rank)) ** skew @ rng.random((rank, size))


FAMILIES: dict[str, Callable[[int, Generator], Floats]] = {
    family.__name__: family for family in (uniform, block, geometric, road, region, boxes, factors)
}
DEFAULT_FAMILIES = "uniform,block,geometric,road,boxes,factors"


def _cloud(rng: Generator, size: int, dimensions: int, clustered: bool) -> Floats:
    if not clustered:
        return rng.random((2, size, dimensions))
    centres = rng.random((rng.integers(2, 12), dimensions))
    around = centres[rng.integers(len(centres), size=(2, size))]
    return around + rng.normal(0, rng.uniform(0.05, 0.2), around.shape)


def _distances(a: Floats, b: Floats, metric: Metric) -> Floats:
    return distances(
        Embedded(a), Embedded(b), metric, np.arange(len(a))[:, None], np.arange(len(b))
    )
