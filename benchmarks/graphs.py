"""Sparse workloads. docs/benchmarks.md defines each."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.spatial import KDTree

import warmlap
from benchmarks.families import NEARLY_ZERO, Matrix

Graph: TypeAlias = "csr_array[np.float64]"


def scattered(n: int, rng: np.random.Generator) -> Graph:
    cols = np.c_[rng.permutation(n), rng.integers(n, size=(n, 19))]
    return _graph(cols, rng.random(cols.shape))


def thin(n: int, rng: np.random.Generator) -> Graph:
    return _graph(rng.integers(n, size=(n, 4)), rng.random((n, 4)))


def neighbours(n: int, rng: np.random.Generator) -> Graph:
    a, b = rng.random((2, n, 2))
    partner = np.empty(n, np.int64)
    partner[_kd_order(a, np.arange(n))] = _kd_order(b, np.arange(n))
    cols = np.c_[KDTree(b).query(a, 19)[1], partner]
    return _graph(cols, np.linalg.norm(a[:, None] - b[cols], axis=2))


def nearest(n: int, rng: np.random.Generator) -> Graph:
    a, b = rng.random((2, n, 2))
    distances, cols = KDTree(b).query(a, 6)
    return _graph(np.asarray(cols), np.asarray(distances))


def _kd_order(points: Matrix, members: NDArray[np.int64], axis: int = 0) -> NDArray[np.int64]:
    if len(members) == 1:
        return members
    ordered = members[points[members, axis].argsort()]
    halves = ordered[: len(ordered) // 2], ordered[len(ordered) // 2 :]
    return np.concatenate([_kd_order(points, half, 1 - axis) for half in halves])


def _graph(cols: NDArray[np.int64], costs: Matrix) -> Graph:
    """A row that names a column twice keeps the first cost."""
    n = len(cols)
    pairs, first = np.unique(np.arange(n)[:, None] * n + cols, return_index=True)
    return csr_array((costs.ravel()[first], np.divmod(pairs, n)), shape=(n, n))


class Trips(NamedTuple):
    """Rows and columns at the nodes of a list of edges."""

    a: NDArray[np.int64]
    b: NDArray[np.int64]
    tail: NDArray[np.int32]
    head: NDArray[np.int32]
    length: NDArray[np.float64]
    nodes: int

    def routes(self) -> warmlap.Routes:
        return warmlap.Routes(self.a, self.b, warmlap.Roads(self.tail, self.head, self.length))


def trips_on(roads: Graph, pairs: int, rng: np.random.Generator) -> Trips:
    edges, nodes = roads.tocoo(), roads.shape[0]
    a, b = rng.integers(nodes, size=(2, pairs))
    length = np.where(edges.data > NEARLY_ZERO, edges.data, 0)
    return Trips(a, b, edges.row.astype(np.int32), edges.col.astype(np.int32), length, nodes)


def trips_on_a_grid(side: int, pairs: int, rng: np.random.Generator) -> Trips:
    nodes = np.arange(side**2, dtype=np.int32).reshape(side, side)
    near = np.concatenate([nodes[:-1], nodes[:, :-1]], axis=None)
    far = np.concatenate([nodes[1:], nodes[:, 1:]], axis=None)
    length = np.tile(rng.uniform(0.5, 1.5, len(near)), 2)
    a, b = rng.integers(side**2, size=(2, pairs))
    return Trips(a, b, np.r_[near, far], np.r_[far, near], length, side**2)
