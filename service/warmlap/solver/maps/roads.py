"""Roads: a network with one set of lengths."""

import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from warmlap import _core
from warmlap.solver.arrays import Floats, Indices, read_only
from warmlap.solver.errors import InvalidCostError
from warmlap.solver.labels import in_order, index_of
from warmlap.solver.maps import osm, storage
from warmlap.solver.maps.inputs import as_ids, as_lengths, check_count
from warmlap.solver.maps.lengths import Lengths, exact_unit, rounded
from warmlap.solver.maps.network import Ids, Network, Nodes, network_of
from warmlap.solver.maps.ordering import order_of_nodes
from warmlap.solver.maps.profiles import ProfileName
from warmlap.solver.whole_numbers import as_whole_numbers


class Measure(NamedTuple):
    """The lengths that costs are made of."""

    lengths: Floats
    unit: float | None  # With a hierarchy, each is a whole multiple of this.


class Roads:
    """One-way edges, each from node `tail[k]` to node `head[k]`. Make it once, for many solves.

    It never changes, and threads may share it.

    Args:
        tail: Node ids: any whole numbers from 0 to 2**63 - 1.
        head: The same.
        length: A number from 0 up for each edge, such as its seconds.
        nodes: How many there are, if the ids count from 0 and the edges do not reach the last.
        coordinates: Each node's latitude and longitude: a row for every id from 0, or a row for
            each of the edges' ids in ascending order, or a dict or a data frame by id.
    """

    __slots__ = ("_closed_streets", "_lengths", "_map", "_measure")

    def __init__(
        self,
        tail: ArrayLike,
        head: ArrayLike,
        length: ArrayLike,
        *,
        nodes: int | None = None,
        coordinates: Any = None,
    ) -> None:
        for name, edges in (("tail", tail), ("head", head), ("length", length)):
            check_count(name, max(getattr(edges, "shape", ()), default=0), "edges")
        head = in_order(head, index_of(tail), "head", "tail")
        length = in_order(length, index_of(tail), "length", "tail")
        self._take(lengths_for(network_of(tail, head, nodes, coordinates), length, "length", False))

    @classmethod
    def from_osm(cls, path: str | os.PathLike[str], profile: ProfileName = "car") -> "Roads":
        """The streets of an OpenStreetMap extract, prepared, with lengths in seconds.

        The profile is "car", "bicycle" or "foot". Node ids are OSM's. It needs the maps extra.
        """
        return roads_of(osm.read(Path(path), profile)).prepare()

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Roads":
        """What `save` wrote. Raises ValueError for a file that is cut, corrupt or too new."""
        return _customised(roads_of(storage.read(Path(path))))

    def save(self, path: str | os.PathLike[str]) -> None:
        """The file is replaced in one step, so a server may be reading its folder."""
        storage.write(self._lengths, Path(path))

    def prepare(self) -> "Roads":
        """The same roads with a hierarchy, on which a round costs what its rows and columns do.

        It takes some seconds for a million nodes, and needs the maps extra.
        """
        if self.is_prepared:
            return self
        network = self._network.in_order(order_of_nodes(self._network))
        return _customised(roads_of(Lengths(network, self.length, self._lengths.set_at)))

    def with_lengths(self, seconds: ArrayLike, edges: ArrayLike | None = None) -> "Roads":
        """The same roads with new lengths. These stay as they are.

        Args:
            seconds: One for each edge that changes, or one for them all. inf closes an edge.
            edges: Those that change: their positions in `tail` and `head`, or a mask, or
                (count, 2) ids of their from and to nodes. None is all of them.
        """
        if edges is None:
            values = (
                np.broadcast_to(seconds, self.length.shape) if np.isscalar(seconds) else seconds
            )
            return _customised(roads_of(lengths_for(self._network, values, "seconds", True)))
        seconds = in_order(seconds, index_of(edges), "seconds", "edges")
        chosen, counts = _chosen_edges(self._network, edges)
        values = as_lengths(seconds, "seconds", True)
        if values.shape not in ((), counts.shape):
            raise InvalidCostError(
                f"seconds has shape {values.shape}; give one number, or one for each of the "
                f"{len(counts)} edges"
            )
        values = np.repeat(np.broadcast_to(values, counts.shape), counts)
        lengths = self._lengths.with_changes(chosen, values)
        if (differs := lengths.values[chosen] != values).any():
            first = np.repeat(np.arange(len(counts)), counts)[differs.argmax()]
            raise InvalidCostError(f"edges[{first}] comes again later, with another length")
        return _customised(roads_of(lengths))

    @property
    def tail(self) -> Ids:
        return self._network.ids_of(self._network.tail)

    @property
    def head(self) -> Ids:
        return self._network.ids_of(self._network.head)

    @property
    def length(self) -> Floats:
        return self._lengths.values

    @property
    def nodes(self) -> int:
        """How many there are."""
        return self._network.id_limit or self._network.size

    @property
    def ids(self) -> Indices:
        """Of the nodes that have a row in `coordinates`, ascending."""
        ids = self._network.ids
        return np.arange(self._network.size) if ids is None else ids

    @property
    def coordinates(self) -> Floats | None:
        """The latitude and longitude of each of `ids`."""
        return self._network.coordinates

    @property
    def is_prepared(self) -> bool:
        return self._network.order is not None

    def __repr__(self) -> str:
        state = ", prepared" if self.is_prepared else ""
        return f"Roads({self.nodes:,} nodes, {len(self.length):,} edges{state})"

    def __getstate__(self) -> tuple[Any, ...]:
        given, limit = self._network.arguments(), self._network.id_limit or None
        more = given.get("coordinates"), given.get("order"), self._lengths.set_at
        return given["tail"], given["head"], self.length, limit, *more

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        """An earlier release stored only the first four."""
        tail, head, length, *rest = state
        self._take(lengths_for(network_of(tail, head, *rest[:3]), length, "length", True))
        if rest[3:]:
            self._lengths.set_at = rest[3]

    @property
    def _network(self) -> Network:
        return self._lengths.network

    def _take(self, lengths: Lengths) -> None:
        self._lengths = lengths
        self._measure: Measure | None = None
        self._map: _core.Map | None = None
        self._closed_streets: Indices | None = None


def roads_of(lengths: Lengths) -> Roads:
    roads = Roads.__new__(Roads)
    roads._take(lengths)
    return roads


def lengths_for(network: Network, values: Any, name: str, may_close: bool) -> Lengths:
    lengths = as_lengths(values, name, may_close)
    if lengths.shape != network.tail.shape:
        raise InvalidCostError(
            f"{name} needs one number for each edge, so {len(network.tail)}, but has the shape "
            f"{lengths.shape}"
        )
    return Lengths(network, lengths)


def measure_of(roads: Roads, cancel: _core.CancelFlag | None = None) -> Measure:
    if roads._measure is None:
        unit = exact_unit(roads.length) if roads._network.hierarchy(cancel) else None
        roads._measure = Measure(
            read_only(rounded(roads.length, unit)) if unit else roads.length, unit
        )
    return roads._measure


def map_of(roads: Roads, cancel: _core.CancelFlag | None = None) -> _core.Map:
    if roads._map is None:
        network, (lengths, unit) = roads._network, measure_of(roads, cancel)
        edges = network.size, network.tail, network.head, lengths
        hierarchy = network.hierarchy() if unit else None
        roads._map = _core.Map(*edges, hierarchy, network.ids, network.coordinates, cancel)
    return roads._map


def _customised(roads: Roads) -> Roads:
    """So that whoever brings the lengths waits for the shortcuts, and the next round does not."""
    if roads.is_prepared:
        map_of(roads)
    return roads


def _chosen_edges(network: Network, given: Any) -> tuple[Nodes, Indices]:
    """And how many of them each given one stands for, since two nodes may have several."""
    edges: NDArray[Any] = np.asarray(given)
    count = len(network.tail)
    if edges.ndim == 2 and edges.shape[1] == 2:
        ends = [as_ids(edges[:, k], f"edges[:, {k}]") for k in (0, 1)]
        chosen, counts = network.edges_between(*map(network.numbers_of, ends))
        if not counts.all():
            first = counts.argmin()
            raise InvalidCostError(
                f"edges[{first}] is from node {ends[0][first]} to node {ends[1][first]}, and no "
                "edge leads that way"
            )
        return chosen, counts
    if edges.dtype == bool:
        if edges.shape != (count,):
            raise InvalidCostError(f"edges is a mask of shape {edges.shape}, for {count} edges")
        given = np.flatnonzero(edges)
    rule = f"the roads have {count} edges, from 0"
    chosen = as_whole_numbers(given, "edges", count - 1, rule, InvalidCostError).reshape(-1)
    return chosen.astype(np.int32), np.ones(len(chosen), np.int64)
