"""A map as a message: by its name, by digests, or with as many of its arrays as a replica lacks."""

from collections.abc import Mapping
from dataclasses import replace
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from warmlap import _core
from warmlap.solver.errors import InvalidCostError
from warmlap.solver.maps.inputs import as_lengths, check_count
from warmlap.solver.maps.network import Network, digest_of, network_digest, network_of
from warmlap.solver.maps.roads import Roads, lengths_for, map_of, roads_of
from warmlap.solver.whole_numbers import as_indices
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.arrays import Declared, Parts, declare
from warmlap.wire.errors import Refusal, invalid
from warmlap.wire.known_roads import KnownRoads

# Smaller roads are quicker to send than to ask after.
_LARGEST_UNREMEMBERED = 16 << 10
_MOST_NAMES_LISTED = 10
# Each array's axes and kind, in the order of an upload.
_ARRAYS = {
    "tail": (1, "i"),
    "head": (1, "i"),
    "length": (1, "f"),
    "coordinates": (2, "f"),
    "order": (1, "i"),
    "changed_edges": (1, "i"),
    "changed_length": (1, "f"),
}
_OF_THE_NETWORK = ("tail", "head", "coordinates", "order")


class Sending(IntEnum):
    """How much of its own roads a client sends. Digests stand for the rest."""

    NOTHING = 0
    CHANGES = 1
    LENGTHS = 2
    ALL = 3


class DeclaredRoads(NamedTuple):
    known: KnownRoads
    arrays: Mapping[str, Declared]
    nodes: int = 0
    network: Network | None = None  # If the server has it.
    roads: Roads | None = None  # If it has the lengths too, but for any changes.
    name: str = ""

    @property
    def size(self) -> int:
        """About how many nodes and edges there are."""
        if self.network:
            return self.network.size + len(self.network.tail)
        edges = self.arrays["tail"].shape[0]
        return edges + min(self.nodes or edges, 4 * edges)


def encode_roads(message: pb.Routes, roads: Roads | str, sending: Sending) -> Parts:
    if isinstance(roads, str):
        message.map = roads
        return []
    own, network, lengths = message.roads, roads._network, roads._lengths
    origin, arrays = lengths.origin or lengths, dict[str, NDArray[Any]]()
    sending = Sending.ALL if _is_small(network) else sending
    if sending is Sending.ALL:
        # An older server would overlook the changes, so they are made here.
        own.nodes, arrays, origin = network.id_limit, network.arguments(), lengths
    else:
        own.network_digest = network.digest
    if sending >= Sending.LENGTHS or (sending is Sending.CHANGES and origin is lengths):
        arrays["length"] = origin.values
    else:
        own.length_digest = (origin if sending else lengths).digest
    if sending and origin is not lengths:
        arrays["changed_edges"] = lengths.changed
        arrays["changed_length"] = lengths.values[lengths.changed]
    return [(getattr(own, name), arrays[name]) for name in _ARRAYS if name in arrays]


def declare_roads(message: pb.Routes, field: str, known: KnownRoads) -> DeclaredRoads:
    if message.map:
        if message.HasField("roads"):
            raise invalid(field, "has both roads and a map")
        named = _named(message.map, f"{field}.map", known)
        return DeclaredRoads(known, {}, network=named._network, roads=named, name=message.map)
    own, field = message.roads, f"{field}.roads"
    arrays = _declare_arrays(own, field)
    check_count(f"{field}.nodes", own.nodes, "nodes")
    if not own.network_digest:
        return DeclaredRoads(known, arrays, own.nodes)
    if not (network := known.network(own.network_digest)):
        raise _lacking(f"{field}.network_digest")
    roads = known.roads(own.length_digest) if own.length_digest else None
    if own.length_digest and not (roads and roads._network.digest == own.network_digest):
        raise _lacking(f"{field}.length_digest")
    return DeclaredRoads(known, arrays, network=network, roads=roads)


def decode_roads(
    declared: DeclaredRoads, contents: Mapping[str, NDArray[Any]], cancel: _core.CancelFlag | None
) -> Roads:
    """They come back ready for a solve, since only here can making them ready be cancelled."""
    known, roads = declared.known, declared.roads
    if roads is None:
        network = declared.network or _decode_network(declared, contents)
        digest = digest_of(network.digest, contents["length"])
        if (roads := known.roads(digest)) is None:
            roads = roads_of(lengths_for(network, contents["length"], "length", True))
            roads._lengths.digest = digest
            network.hierarchy(cancel)
            _remember(roads, known)
    if "changed_edges" in contents:
        roads = _changed(roads, contents["changed_edges"], contents["changed_length"], known)
    map_of(roads, cancel)
    return roads


def _is_small(network: Network) -> bool:
    """A node and an edge each take about 16 bytes."""
    nodes = 0 if network.coordinates is None else network.size
    return 16 * (nodes + len(network.tail)) <= _LARGEST_UNREMEMBERED


def _remember(roads: Roads, known: KnownRoads) -> None:
    if not _is_small(roads._network):
        known.remember(roads)


def _named(name: str, field: str, known: KnownRoads) -> Roads:
    if roads := (maps := known.named).get(name):
        return roads
    names = ", ".join(sorted(maps)[:_MOST_NAMES_LISTED]) + ", …" * (len(maps) > _MOST_NAMES_LISTED)
    others = f"it has {names}" if maps else "it has none, which its --maps would give it"
    raise Refusal(pb.REASON_UNKNOWN_MAP, f"the server has no map {name!r:.80}; {others}", field)


def _lacking(field: str) -> Refusal:
    message = f"this replica does not know {field}; send what it stands for"
    return Refusal(pb.REASON_UNKNOWN_DIGEST, message, field)


def _declare_arrays(own: pb.Roads, field: str) -> dict[str, Declared]:
    given = {each.name for each, _ in own.ListFields()}
    if own.network_digest and given & {"nodes", *_OF_THE_NETWORK}:
        raise invalid(f"{field}.network_digest", "cannot go beside what it stands for")
    if own.length_digest and ("length" in given or not own.network_digest):
        raise invalid(f"{field}.length_digest", "goes with network_digest, and without length")
    given |= set() if own.network_digest else {"tail", "head"}
    given |= set() if own.length_digest else {"length"}
    changes = {"changed_edges", "changed_length"}
    given |= changes if given & changes else set()
    if given & changes and not own.network_digest:
        raise invalid(f"{field}.changed_edges", "goes with network_digest")
    arrays = {
        name: declare(getattr(own, name), f"{field}.{name}", *_ARRAYS[name])
        for name in _ARRAYS
        if name in given
    }
    for array in arrays.values():
        check_count(array.field, max(array.shape), "edges")
    return arrays


def _decode_network(declared: DeclaredRoads, contents: Mapping[str, NDArray[Any]]) -> Network:
    digest = network_digest(declared.nodes, contents)
    if (network := declared.known.network(digest)) is None:
        tail, head, coordinates, order = map(contents.get, _OF_THE_NETWORK)
        network = network_of(tail, head, declared.nodes or None, coordinates, order)
        network.digest = digest
    return network


def _changed(origin: Roads, edges: NDArray[Any], values: NDArray[Any], known: KnownRoads) -> Roads:
    digest, count = digest_of(origin._lengths.digest, edges, values), len(origin.length)
    if roads := known.roads(digest):
        return roads
    chosen = as_indices(edges, "changed_edges", count - 1, f"the roads have {count} edges, from 0")
    if len(values) != len(chosen) or len(np.unique(chosen)) != len(chosen):
        raise InvalidCostError("changed_edges must have each edge once, beside its changed_length")
    lengths = origin._lengths.with_changes(chosen, as_lengths(values, "changed_length", True))
    roads = roads_of(replace(lengths, origin=None))
    roads._lengths.digest = digest
    _remember(roads, known)
    return roads
