"""The benchmark workloads. README.md defines each, and credits the public data."""

import os
from collections.abc import Callable
from functools import cache, partial
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial.distance import cdist

Matrix = NDArray[np.float64]
Family = Callable[[int, np.random.Generator], Matrix]

DATA = Path(os.environ.get("WARMLAP_DATA", Path(__file__).parents[2] / "shared" / "data"))
NEARLY_ZERO = 1e-300
MIN_DETECTION_SCORE = 0.1


def uniform(n: int, rng: np.random.Generator) -> Matrix:
    return rng.random((n, n))


def block(n: int, rng: np.random.Generator) -> Matrix:
    groups = max(n // 10, 1)
    group = np.arange(n) * groups // n
    base = rng.geometric(1 / 250, (groups, groups))
    return base[np.ix_(group, group)] + rng.normal(0, np.sqrt(200), (n, n))


def cosine(n: int, rng: np.random.Generator) -> Matrix:
    vectors = rng.standard_normal((2, n, 128))
    a, b = vectors / np.linalg.norm(vectors, axis=2, keepdims=True)
    return np.asarray(1 - a @ b.T)


def euclid(n: int, rng: np.random.Generator) -> Matrix:
    return cdist(rng.random((n, 2)), rng.random((n, 2)))


def shifted(n: int, rng: np.random.Generator) -> Matrix:
    return cdist(rng.random((n, 2)), rng.random((n, 2)) + 0.5)


def ties(n: int, rng: np.random.Generator) -> Matrix:
    return rng.integers(0, 100, (n, n)).astype(np.float64)


def lowrank(n: int, rng: np.random.Generator) -> Matrix:
    return rng.random((n, 4)) @ rng.random((4, n))


def machol(n: int, rng: np.random.Generator) -> Matrix:
    return np.outer(np.arange(n), np.arange(n)).astype(np.float64)


def line(n: int, rng: np.random.Generator) -> Matrix:
    return np.abs(rng.random((n, 1)) - rng.random(n))


def streets(n: int, rng: np.random.Generator) -> Matrix:
    return cdist(rng.random((n, 2)), rng.random((n, 2)) + 0.3, "cityblock")


def lateness(n: int, rng: np.random.Generator) -> Matrix:
    due, weight = rng.random((n, 1)) * 0.8 * n, rng.integers(1, 10, (n, 1))
    return np.asarray(weight * np.maximum(np.arange(n) - due, 0))


def separable(n: int, rng: np.random.Generator) -> Matrix:
    return (rng.integers(100, size=(n, 1)) + rng.integers(100, size=n)).astype(np.float64)


def duplicates(n: int, rng: np.random.Generator) -> Matrix:
    return np.ascontiguousarray(rng.random((n, 20))[:, rng.integers(20, size=n)])


def crowd(n: int, rng: np.random.Generator) -> Matrix:
    corner = rng.random((n, 2)) * 100 * np.sqrt(n)
    boxes = np.hstack([corner, corner + rng.uniform(30, 90, (n, 2))])
    return one_minus_iou(boxes, rng.permutation(boxes + np.tile(rng.normal(0, 15, (n, 2)), 2)))


def road(n: int, rng: np.random.Generator, city: str = "chengdu") -> Matrix:
    graph = largest_component(city)
    sources, targets = rng.choice(graph.shape[0], (2, n), replace=False)
    blocks = np.array_split(sources, max(n // 256, 1))
    return np.ascontiguousarray(
        np.vstack([dijkstra(graph, indices=block)[:, targets] for block in blocks])
    )


def mot(n: int, rng: np.random.Generator, video: str = "MOT20-07") -> Matrix:
    boxes = detections(video)
    remaining = np.cumsum([len(frame) for frame in boxes][::-1])[::-1]
    start = rng.integers(np.count_nonzero(remaining >= n) - 1)
    return one_minus_iou(np.vstack(boxes[start:])[:n], np.vstack(boxes[start + 1 :])[:n])


def frames(video: str) -> list[Matrix]:
    return [one_minus_iou(a, b) for a, b in pairwise(detections(video))]


FAMILIES: dict[str, Family] = {
    family.__name__: family
    for family in (uniform, block, cosine, euclid, ties, crowd, shifted, lowrank, machol)
}
# Where a vast number of answers tie, and short lists of candidates are of least use.
DEGENERATE: dict[str, Family] = {
    each.__name__: each for each in (streets, lateness, line, separable, duplicates)
}
FAMILIES_FROM_DATA: dict[str, Family] = {
    "road": road,
    "mot": mot,
    "road-qingdao": partial(road, city="qingdao"),
    "road-berlin": partial(road, city="berlin-center"),
    "road-chicago": partial(road, city="chicago-regional"),
}


def one_minus_iou(a: Matrix, b: Matrix) -> Matrix:
    width, height = (
        np.minimum.outer(a[:, k + 2], b[:, k + 2]) - np.maximum.outer(a[:, k], b[:, k])
        for k in (0, 1)
    )
    shared = width.clip(0) * height.clip(0)
    areas = np.add.outer(*((x[:, 2:] - x[:, :2]).prod(axis=1) for x in (a, b)))
    return np.asarray(1 - shared / (areas - shared))


@cache
def detections(video: str) -> list[Matrix]:
    """Each frame's boxes, as x1, y1, x2, y2."""
    table = np.loadtxt(DATA / "mot" / f"{video}.txt", delimiter=",", usecols=range(7))
    table = table[table[:, 6] >= MIN_DETECTION_SCORE]
    boxes = np.hstack([table[:, 2:4], table[:, 2:4] + table[:, 4:6]])
    return [boxes[table[:, 0] == frame] for frame in np.unique(table[:, 0])]


@cache
def largest_component(city: str) -> "csr_array[np.float64]":
    with np.load(DATA / "roads" / f"{city}.npz") as edges:
        tail, head, length = edges["tail"], edges["head"], edges["length"].astype(np.float64)
    # SciPy would add up parallel edges and could drop those of length zero.
    by_length = np.argsort(length)
    _, first = np.unique(np.c_[tail, head][by_length], axis=0, return_index=True)
    kept = by_length[first]
    size = max(tail.max(), head.max()) + 1
    graph = csr_array(
        (length[kept].clip(NEARLY_ZERO), (tail[kept], head[kept])), shape=(size, size)
    )
    _, component = connected_components(graph, connection="strong")
    nodes = np.flatnonzero(component == np.bincount(component).argmax())
    return graph[nodes][:, nodes]
