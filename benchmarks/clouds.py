"""Points, boxes and vectors. docs/benchmarks.md defines each."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

import warmlap

Sides = tuple[NDArray[Any], NDArray[Any]]
Shape = Callable[[int, np.random.Generator], Sides]


class Cloud(NamedTuple):
    costs: warmlap.Points | warmlap.Boxes
    options: dict[str, Any]


def uniform(n: int, rng: np.random.Generator, dimensions: int = 2) -> Sides:
    return rng.random((n, dimensions)), rng.random((n, dimensions))


def shifted(n: int, rng: np.random.Generator) -> Sides:
    return rng.random((n, 2)), rng.random((n, 2)) + 0.5


def gauss(n: int, rng: np.random.Generator) -> Sides:
    return rng.normal(0.5, 0.15, (n, 2)), rng.random((n, 2))


def towns(n: int, rng: np.random.Generator) -> Sides:
    centres = rng.random((12, 2))
    a, b = (centres[rng.choice(12, n, p=rng.dirichlet([5] * 12))] for _ in range(2))
    return rng.normal(a, 0.04), rng.normal(b, 0.04)


def unequal(n: int, rng: np.random.Generator) -> Sides:
    return rng.random((n * 9 // 10, 2)), rng.random((n, 2))


def city(n: int, rng: np.random.Generator) -> Sides:
    a, b = rng.random((2, n, 2)) / 2 + [30, 104]
    return a, b


def line(n: int, rng: np.random.Generator) -> Sides:
    a, b = rng.random((2, n, 1)) * [1, 2]
    return a, b


def depots(n: int, rng: np.random.Generator) -> Sides:
    return rng.random((n, 2)), rng.random((n // 40, 2))[rng.integers(n // 40, size=n)]


def outlier(n: int, rng: np.random.Generator) -> Sides:
    a, b = uniform(n, rng)
    a[0] = 1e6
    return a, b


def moved(n: int, rng: np.random.Generator) -> Cloud:
    a = rng.random((n, 2)) * np.sqrt(n)
    return Cloud(warmlap.Points(a, rng.permutation(rng.normal(a, 0.2))), {"cost_limit": 1})


def within(n: int, rng: np.random.Generator) -> Cloud:
    return Cloud(warmlap.Points(*uniform(n, rng)), {"cutoff": 1 / np.sqrt(n), "partial": True})


def crowd(n: int, rng: np.random.Generator) -> Cloud:
    corner = rng.random((n, 2)) * 100 * np.sqrt(n)
    boxes = np.hstack([corner, corner + rng.uniform(30, 90, (n, 2))])
    later = rng.permutation(boxes + np.tile(rng.normal(0, 15, (n, 2)), 2))
    return Cloud(warmlap.Boxes(boxes, later), {"cost_limit": 0.8})


def normal(n: int, dimensions: int, rng: np.random.Generator) -> Sides:
    a, b = rng.standard_normal((2, n, dimensions), np.float32)
    return a, b


def topics(n: int, dimensions: int, rng: np.random.Generator) -> Sides:
    mean, *centres = rng.standard_normal((41, dimensions), np.float32)
    a, b = (2 * mean + rng.choice(centres, n) + 0.7 * side for side in normal(n, dimensions, rng))
    return a, b


def _points(
    shape: Shape,
    metric: Literal["euclidean", "sqeuclidean", "cityblock", "haversine"],
    n: int,
    rng: np.random.Generator,
) -> Cloud:
    return Cloud(warmlap.Points(*shape(n, rng), metric), {})


_SHAPES: dict[str, Shape] = {
    each.__name__: each for each in (uniform, shifted, gauss, towns, unequal, line, depots, outlier)
} | {"cube": partial(uniform, dimensions=3)}

CLOUDS: dict[str, Callable[[int, np.random.Generator], Cloud]] = {
    **{name: partial(_points, shape, "euclidean") for name, shape in _SHAPES.items()},
    **{f"{name}-sq": partial(_points, shape, "sqeuclidean") for name, shape in _SHAPES.items()},
    "haversine": partial(_points, city, "haversine"),
    "cityblock": partial(_points, uniform, "cityblock"),
    **{each.__name__: each for each in (moved, within, crowd)},
}
