"""All of a map but its lengths: which nodes its edges join, and where those are.

Callers know a node by its id. Arrays and the engine know it by its number, which counts from 0.
"""

import hashlib
import operator
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from warmlap import _core
from warmlap.solver.arrays import Floats, Indices, read_only
from warmlap.solver.errors import InvalidCostError
from warmlap.solver.labels import index_of
from warmlap.solver.maps.inputs import HIGHEST_ID, as_ids, as_positions, check_count

Nodes: TypeAlias = NDArray[np.int32]
Ids: TypeAlias = Nodes | Indices

# Ids serve as numbers if they are below the first for each edge, plus the second.
_IDS_PER_EDGE, _IDS_ANYWAY = 4, 1024


class EdgeIndex(NamedTuple):
    """The edges by their tails, and then by their heads."""

    edges: Nodes
    keys: Indices  # The tail times the count of nodes, plus the head.


@dataclass(eq=False)
class Network:
    """Threads may share one. What is made on demand may then be made twice, to no harm."""

    tail: Nodes
    head: Nodes
    size: int
    ids: Indices | None  # Of each number, ascending. None if they are the numbers.
    id_limit: int  # If above 0, every id below it is a node, even if no edge touches it.
    coordinates: Floats | None = None
    order: Nodes | None = None  # Once prepared: all that edges touch, the least important first.

    def __post_init__(self) -> None:
        self._hierarchy: _core.Hierarchy | None = None
        self._has_a_poor_order = False
        self._snapper: _core.Snapper | None = None

    def ids_of(self, numbers: Nodes) -> Ids:
        if self.ids is None:
            return numbers
        return read_only(self.ids[numbers].astype(np.int32 if self.id_limit else np.int64))

    def numbers_of(self, ids: Ids) -> Nodes:
        """-1 for an id that has none."""
        if self.ids is None:
            return np.where(ids < self.size, ids, -1).astype(np.int32)
        if not self.size:
            return np.full(ids.shape, -1, np.int32)
        numbers = np.searchsorted(self.ids[:-1], ids)
        return np.where(self.ids[numbers] == ids, numbers, -1).astype(np.int32)

    def as_own_ids(self, values: Any, name: str) -> Ids:
        if self.ids is None or self.id_limit:
            return as_ids(values, name, self.id_limit - 1)
        ids = as_ids(values, name)
        if (is_unknown := self.numbers_of(ids) < 0).any():
            first = is_unknown.argmax()
            raise InvalidCostError(f"{name}[{first}] is {ids[first]}, and no road has that node")
        return ids

    def is_touched(self) -> NDArray[np.bool_]:
        touched = np.zeros(self.size, bool)
        touched[self.tail] = touched[self.head] = True
        return touched

    def in_order(self, order: Nodes) -> "Network":
        is_listed = np.zeros(self.size, bool)
        if order.min(initial=0) >= 0 and order.max(initial=-1) < self.size:
            is_listed[order] = True
        if len(order) != is_listed.sum() or not np.array_equal(is_listed, self.is_touched()):
            raise InvalidCostError("order must have each node that an edge touches, once")
        return replace(self, order=read_only(order))

    def hierarchy(self, cancel: _core.CancelFlag | None = None) -> _core.Hierarchy | None:
        if self.order is not None and not (self._hierarchy or self._has_a_poor_order):
            every = np.concatenate([np.flatnonzero(~self.is_touched()), self.order], dtype=np.int32)
            self._hierarchy = _core.hierarchy(self.size, self.tail, self.head, every, cancel)
            self._has_a_poor_order = self._hierarchy is None
            if self._has_a_poor_order:
                warnings.warn(
                    "these roads are too tangled to gain from a hierarchy, so they are searched "
                    "as if they were not prepared",
                    stacklevel=2,
                )
        return self._hierarchy

    def snapper(self, cancel: _core.CancelFlag | None = None) -> _core.Snapper:
        assert self.coordinates is not None
        if self._snapper is None:
            self._snapper = _core.Snapper(self.size, self.tail, self.head, self.coordinates, cancel)
        return self._snapper

    @cached_property
    def index(self) -> EdgeIndex:
        keys = self.tail.astype(np.int64) * self.size + self.head
        edges = np.argsort(keys).astype(np.int32)
        return EdgeIndex(edges, keys[edges])

    @cached_property
    def edge_starts(self) -> Indices:
        """Where each node's edges begin in the index."""
        return np.bincount(self.tail + 1, minlength=self.size + 1).cumsum()

    def edges_between(self, tails: Ids, heads: Ids) -> tuple[Nodes, Indices]:
        """All the edges of each pair of numbers in turn, and how many each has."""
        edges, keys = self.index
        sought = np.where(
            np.minimum(tails, heads) < 0, -1, tails.astype(np.int64) * self.size + heads
        )
        ends = keys.searchsorted(sought, "right")
        counts = ends - keys.searchsorted(sought)
        places = np.repeat(ends - counts.cumsum(), counts)
        return edges[places + np.arange(len(places))], counts

    def arguments(self) -> dict[str, NDArray[Any]]:
        """Beside `id_limit`, these make it again."""
        arrays = {"tail": self.ids_of(self.tail), "head": self.ids_of(self.head)}
        more = {
            "coordinates": self.coordinates,
            "order": None if self.order is None else self.ids_of(self.order),
        }
        return arrays | {name: array for name, array in more.items() if array is not None}

    @cached_property
    def digest(self) -> bytes:
        return network_digest(self.id_limit, self.arguments())


def network_digest(id_limit: int, arrays: Mapping[str, NDArray[Any]]) -> bytes:
    parts = (arrays.get(name, np.zeros(0)) for name in ("tail", "head", "coordinates", "order"))
    return digest_of(id_limit.to_bytes(8, "little"), *parts)


def digest_of(start: bytes, *arrays: NDArray[Any]) -> bytes:
    """As the proto defines it."""
    digest = hashlib.sha256(start)
    for array in arrays:
        digest.update(array.size.to_bytes(8, "little") + array.nbytes.to_bytes(8, "little"))
        digest.update(np.ascontiguousarray(array).reshape(-1).data)
    return digest.digest()


def network_of(
    tail: Any, head: Any, nodes: int | None = None, coordinates: Any = None, order: Any = None
) -> Network:
    if nodes is not None:
        check_count("nodes", nodes := operator.index(nodes), "nodes")
    highest = HIGHEST_ID if nodes is None else nodes - 1
    tails, heads = as_ids(tail, "tail", highest), as_ids(head, "head", highest)
    if len(tails) != len(heads):
        raise InvalidCostError(
            f"tail and head need one number for each edge, but have {len(tails)} and {len(heads)}"
        )
    limit = nodes or 1 + int(max(tails.max(initial=-1), heads.max(initial=-1)))
    if coordinates is not None:
        network = _with_coordinates(tails, heads, limit, nodes is not None, coordinates)
    elif limit <= min(_IDS_PER_EDGE * len(tails) + _IDS_ANYWAY, _core.MOST_NODES):
        network = _numbered_by_ids(tails, heads, limit)
    else:
        network = _numbered_anew(tails, heads, limit if limit <= _core.MOST_NODES else 0)
    return (
        network if order is None else network.in_order(network.numbers_of(as_ids(order, "order")))
    )


def _numbered_by_ids(tails: Any, heads: Any, limit: int) -> Network:
    return Network(tails, heads, limit, None, limit)


def _numbered_anew(tails: Ids, heads: Ids, id_limit: int) -> Network:
    ids, numbers = np.unique(np.concatenate([tails, heads], dtype=np.int64), return_inverse=True)
    check_count("tail and head", len(ids), "nodes")
    tail, head = read_only(numbers.astype(np.int32)).reshape(2, -1)
    return Network(tail, head, len(ids), read_only(ids), id_limit)


def _with_coordinates(tails: Ids, heads: Ids, limit: int, is_fixed: bool, given: Any) -> Network:
    labels = list(given) if isinstance(given, Mapping) else index_of(given)
    if isinstance(given, Mapping):
        given = list(given.values()) or np.zeros((0, 2))
    positions = as_positions(given, "coordinates")
    owners = None if labels is None else as_ids(labels, "the ids of coordinates")
    is_in_turn = owners is None or np.array_equal(owners, np.arange(len(owners)))
    if is_in_turn and (len(positions) == limit or (len(positions) > limit and not is_fixed)):
        check_count("coordinates", len(positions), "nodes")
        network = _numbered_by_ids(tails, heads, len(positions))
    else:
        network = _numbered_anew(tails, heads, 0)
        if not is_in_turn:
            positions = _by_their_ids(positions, np.asarray(owners), network)
        elif len(positions) != network.size:
            raise InvalidCostError(
                f"coordinates has {len(positions)} rows; give one for each id from 0 to "
                f"{limit - 1}, or one for each of the edges' {network.size} ids in ascending "
                "order, or a dict by id"
            )
    if (is_missing := np.isnan(positions).any(axis=1) & network.is_touched()).any():
        first = network.ids_of(np.flatnonzero(is_missing).astype(np.int32))[0]
        raise InvalidCostError(f"coordinates has no position for node {first}")
    return replace(network, coordinates=positions)


def _by_their_ids(positions: Floats, owners: Ids, network: Network) -> Floats:
    numbers, ordered = network.numbers_of(owners), np.full((network.size, 2), np.nan)
    is_used = numbers >= 0
    if (is_repeated := np.bincount(numbers[is_used]) > 1).any():
        first = network.ids_of(np.flatnonzero(is_repeated).astype(np.int32))[0]
        raise InvalidCostError(f"coordinates has node {first} twice")
    ordered[numbers[is_used]] = positions[is_used]
    return read_only(ordered)
