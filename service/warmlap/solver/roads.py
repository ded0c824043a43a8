"""Costs that are shortest paths on a road network, so that no matrix is ever stored."""

import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from warmlap import _core
from warmlap.solver.arrays import as_floats, first_position
from warmlap.solver.errors import InvalidCostError
from warmlap.solver.expression import COSTS, Form, Shape, Sides, with_nan_lines
from warmlap.solver.labels import index_of
from warmlap.solver.maps.inputs import as_ids, as_positions, bad_length, check_count, first_bad_edge
from warmlap.solver.maps.places import Placed, is_lost, place

# Stored forms also look for Roads under this module's name.
from warmlap.solver.maps.roads import Roads, map_of
from warmlap.solver.sparse import SciPySparse, from_scipy


class Routes(Sides):
    """The shortest path from each place of `a` (the rows) to each place of `b` (the columns).

    A side is node ids, or (count, 2) latitudes and longitudes. A position counts as the nearest
    point of a road. If there is none nearby it is an error when they are solved, unless
    `nan_policy="forbid"`. A pair with no path is forbidden.

    `roads` may also be a square SciPy sparse matrix, whose stored entries are the edges. For a
    client, it may be the name of a map that the server has.
    """

    __slots__ = ("_a", "_b", "_labels", "_placed", "_roads")
    _placed: Placed

    def __init__(self, a: ArrayLike, b: ArrayLike, roads: Roads | SciPySparse | str) -> None:
        self._roads = roads if isinstance(roads, Roads | str) else _from_matrix(roads)
        if self._roads == "":
            raise InvalidCostError("roads is an empty name; pass Roads, or a server's map's name")
        self._a, self._b = self._as_a_side(a, "a"), self._as_a_side(b, "b")
        self._labels = index_of(a), index_of(b)

    @property
    def a(self) -> NDArray[Any]:
        return self._a

    @property
    def b(self) -> NDArray[Any]:
        return self._b

    @property
    def roads(self) -> Roads:
        if isinstance(self._roads, str):
            raise InvalidCostError(
                f"{self!r} names a server's map, so only a client can solve it; "
                "in process, pass Roads.load(path)"
            )
        return self._roads

    def __repr__(self) -> str:
        return self._describe(self._roads) if isinstance(self._roads, str) else self._describe()

    def __getstate__(self) -> tuple[None, dict[str, object]]:
        """With no places, so that a copy may be given other sides."""
        return None, {"_a": self._a, "_b": self._b, "_labels": self._axes(), "_roads": self._roads}

    def _as_node(self, shape: Shape) -> tuple[int, _core.HeldCosts]:
        rows, cols, _ = places_of(self)
        return COSTS, _core.map_costs(map_of(self.roads), rows, cols)

    def _fault_of_nan(self) -> str | None:
        if self._a.ndim == self._b.ndim == 1:
            return None
        if not isinstance(self._roads, str):
            return places_of(self).fault
        for name, side in (("a", self._a), ("b", self._b)):
            if (is_nan := np.isnan(side)).any():
                return f"{name}{list(first_position(is_nan))} is nan"
        return None

    def _without_nan_inputs(self) -> Form:
        if not self._fault_of_nan():
            return self
        sound, (rows, cols, _) = copy.copy(self), places_of(self)
        sound._placed = Placed(rows, cols, None)
        return with_nan_lines(sound, is_lost(rows), is_lost(cols))

    def _as_a_side(self, values: Any, name: str) -> NDArray[Any]:
        if max(getattr(values, "shape", ()), default=0) > _core.LONGEST_SIDE:
            raise InvalidCostError(f"{name} has more than {_core.LONGEST_SIDE} nodes")
        if not _has_two_axes(values):
            if isinstance(self._roads, str):
                return as_ids(values, name)
            return self._roads._network.as_own_ids(values, name)
        positions = as_positions(values, name)
        if isinstance(self._roads, Roads) and self._roads.coordinates is None:
            raise InvalidCostError(
                f"{name} has positions, but the roads have no coordinates; pass node ids, or make "
                "the Roads with coordinates"
            )
        return positions


def places_of(routes: Routes) -> Placed:
    """Found when they are first needed, since a client of node ids never needs them."""
    if not hasattr(routes, "_placed"):
        routes._placed = place(routes.roads, routes._a, routes._b)
    return routes._placed


def _has_two_axes(values: Any) -> bool:
    if isinstance(values, list | tuple):
        return bool(values) and np.ndim(values[0]) > 0
    return len(getattr(values, "shape", ())) > 1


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
    if (edge := first_bad_edge(lengths)) is not None:
        raise bad_length(f"roads[{tail[edge]}, {head[edge]}]", lengths[edge])
    return Roads(tail, head, lengths, nodes=matrix.shape[0])
