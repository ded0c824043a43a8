"""Costs that are shortest paths on a road network, so that no matrix is ever stored."""

import operator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from warmlap import _core
from warmlap.solver.arrays import Floats, as_floats
from warmlap.solver.errors import InvalidCostError
from warmlap.solver.expression import COSTS, Shape, Sides
from warmlap.solver.labels import in_order, index_of
from warmlap.solver.sparse import SciPySparse, from_scipy
from warmlap.solver.whole_numbers import as_whole_numbers

Nodes: TypeAlias = NDArray[np.int32]

# Past this, a path's length could overflow and pass for no path.
_LONGEST_EDGE = 1e280


class Roads:
    """One-way edges, each from node `tail[k]` to node `head[k]`. Make it once, for many solves.

    Nodes are numbered from 0. There are `nodes` of them, or by default as many as the edges need.
    """

    __slots__ = ("_head", "_length", "_nodes", "_prepared", "_tail")

    def __init__(
        self, tail: ArrayLike, head: ArrayLike, length: ArrayLike, *, nodes: int | None = None
    ) -> None:
        for name, edges in (("tail", tail), ("head", head), ("length", length)):
            check_count(name, max(getattr(edges, "shape", ()), default=0), "edges")
        if nodes is not None:
            check_count("nodes", nodes := operator.index(nodes), "nodes")
        head = in_order(head, index_of(tail), "head", "tail")
        length = in_order(length, index_of(tail), "length", "tail")
        most = _core.MOST_NODES if nodes is None else nodes
        self._tail, self._head = as_nodes(tail, "tail", most), as_nodes(head, "head", most)
        self._length = _as_lengths(length, "length")
        if not self._tail.shape == self._head.shape == self._length.shape:
            raise InvalidCostError(
                f"tail, head and length need one number for each edge, but have the shapes "
                f"{self._tail.shape}, {self._head.shape} and {self._length.shape}"
            )
        needed = 1 + int(max(self._tail.max(initial=-1), self._head.max(initial=-1)))
        self._nodes = needed if nodes is None else nodes
        self._prepared: _core.PreparedRoads | None = None

    @property
    def tail(self) -> Nodes:
        return self._tail

    @property
    def head(self) -> Nodes:
        return self._head

    @property
    def length(self) -> Floats:
        return self._length

    @property
    def nodes(self) -> int:
        return self._nodes

    def __getstate__(self) -> tuple[Nodes, Nodes, Floats, int]:
        return self._tail, self._head, self._length, self._nodes

    def __setstate__(self, state: tuple[Nodes, Nodes, Floats, int]) -> None:
        Roads.__init__(self, *state[:3], nodes=state[3])


class Routes(Sides):
    """The shortest path from each node of `a` (the rows) to each node of `b` (the columns).

    A pair with no path is forbidden. `roads` may also be a square SciPy sparse matrix, whose stored
    entries are the edges.
    """

    __slots__ = ("_a", "_b", "_labels", "_roads")

    def __init__(self, a: ArrayLike, b: ArrayLike, roads: Roads | SciPySparse) -> None:
        self._roads = roads if isinstance(roads, Roads) else _from_matrix(roads)
        self._a, self._b = as_nodes(a, "a", self._roads.nodes), as_nodes(b, "b", self._roads.nodes)
        self._labels = index_of(a), index_of(b)

    @property
    def a(self) -> Nodes:
        return self._a

    @property
    def b(self) -> Nodes:
        return self._b

    @property
    def roads(self) -> Roads:
        return self._roads

    def __repr__(self) -> str:
        return self._describe()

    def _as_node(self, shape: Shape) -> tuple[int, _core.HeldCosts]:
        return COSTS, _core.route_costs(prepared(self._roads), self._a, self._b)


def prepared(roads: Roads) -> _core.PreparedRoads:
    """Made at the first solve, since a client never needs it."""
    if roads._prepared is None:
        roads._prepared = _core.PreparedRoads(roads.nodes, roads.tail, roads.head, roads.length)
    return roads._prepared


def check_count(name: str, count: int, noun: str) -> None:
    most = _core.MOST_NODES if noun == "nodes" else _core.MOST_EDGES
    if not 0 <= count <= most:
        raise InvalidCostError(f"{name} makes for {count} {noun}; roads can have 0 to {most}")


def as_nodes(values: ArrayLike, name: str, nodes: int) -> Nodes:
    if max(getattr(values, "shape", ()), default=0) > _core.LONGEST_SIDE:
        raise InvalidCostError(f"{name} has more than {_core.LONGEST_SIDE} nodes")
    rule = f"a node is a whole number from 0 to {nodes - 1}" if nodes else "the roads have no nodes"
    checked = as_whole_numbers(values, name, nodes - 1, rule, InvalidCostError)
    if checked.ndim != 1 or checked.dtype == bool:
        raise InvalidCostError(f"{name} is {values!r:.60}; pass a list of node numbers")
    # Copied, so that what was checked is what gets solved.
    copy = np.array(checked, np.int32)
    copy.flags.writeable = False
    return copy


def _as_lengths(values: Any, name: str) -> Floats:
    known = values.astype(float).filled(np.nan) if np.ma.is_masked(values) else values
    lengths = np.array(as_floats(known, name), np.float64)
    if lengths.ndim == 1 and (edge := _first_bad_edge(lengths)) is not None:
        raise _bad_length(f"{name}[{edge}]", lengths[edge])
    lengths.flags.writeable = False
    return lengths


def _first_bad_edge(lengths: NDArray[Any]) -> int | None:
    is_good = (lengths >= 0) & (lengths <= np.float64(_LONGEST_EDGE))
    return None if is_good.all() else int(is_good.argmin())


def _bad_length(place: str, length: float) -> InvalidCostError:
    return InvalidCostError(
        f"{place} is {length}; a length is a number from 0 to {_LONGEST_EDGE}, "
        "so leave a closed road out"
    )


def _from_matrix(matrix: Any) -> Roads:
    if not hasattr(matrix, "tocsr"):
        raise InvalidCostError(f"roads is {matrix!r:.60}; pass Roads or a SciPy sparse matrix")
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InvalidCostError(f"roads must be square, but has shape {matrix.shape}")
    check_count("roads", matrix.shape[0], "nodes")
    check_count("roads", matrix.nnz, "edges")
    if matrix.format in ("coo", "csr", "csc"):
        # An entry that is stored twice is two edges, which a conversion to rows would add up.
        edges = matrix.tocoo()
        tail, head, lengths = edges.row, edges.col, as_floats(edges.data, "roads.data")
    else:
        rows = from_scipy(matrix)
        tail = np.repeat(np.arange(rows.shape[0]), np.diff(rows.row_starts))
        head, lengths = rows.cols, rows.values
    if (edge := _first_bad_edge(lengths)) is not None:
        raise _bad_length(f"roads[{tail[edge]}, {head[edge]}]", lengths[edge])
    return Roads(tail, head, lengths, nodes=matrix.shape[0])
