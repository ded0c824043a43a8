"""Reads the streets of an OpenStreetMap extract."""

from array import array
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from warmlap.solver.arrays import Floats, read_only
from warmlap.solver.maps import profiles, require_the_extra
from warmlap.solver.maps.lengths import Lengths
from warmlap.solver.maps.network import Network, network_of
from warmlap.solver.maps.profiles import PROFILES, Profile, ProfileName

EARTH_RADIUS_METRES = 6_371_008.8
# A speed in km/h over this is in metres a second.
KMH = 3.6

_UNITS_PER_DEGREE = 10_000_000
_WAYS_BETWEEN_REPORTS = 2000


class _Ways:
    """The nodes of all ways in a row, and what each way allows."""

    def __init__(self) -> None:
        self.nodes = array("q")  # An id, a latitude and a longitude for each.
        self.ways = array("d")  # Its count of nodes, its two speeds, and its seconds if it says.

    def add(self, way: Any, profile: Profile) -> None:
        tags = dict(way.tags)
        if any(speeds := profiles.speeds_on(tags, profile)):
            for node in way.nodes:
                location = node.location
                self.nodes.extend((node.ref, location.y, location.x))
            self.ways.extend((len(way.nodes), *speeds, profiles.seconds_of_a_crossing(tags) or 0))


def read(path: Path, name: ProfileName, report: Callable[[int], None] | None = None) -> Lengths:
    """`report` is told how many ways have been read."""
    if name not in PROFILES:
        raise ValueError(f"profile is {name!r:.40}; choose one of {', '.join(PROFILES)}")
    require_the_extra("reading OpenStreetMap", "osmium")
    require_the_extra("reading OpenStreetMap", "pymetis")
    ways, delays = _Ways(), dict[int, float]()
    try:
        for count, way in enumerate(_ways_of(path, PROFILES[name], delays)):
            ways.add(way, PROFILES[name])
            if report and count % _WAYS_BETWEEN_REPORTS == 0:
                report(count)
        lengths = _edges_of(ways, delays)
    except (RuntimeError, ValueError, IndexError) as error:
        raise ValueError(f"{path} cannot be read as OpenStreetMap data: {error}") from None
    if not len(lengths.values):
        raise ValueError(f"{path} has no street that the {name} profile may use, with its nodes")
    return lengths


def metres_between(first: Floats, second: Floats) -> Floats:
    (north, east), (other_north, other_east) = np.radians(first).T, np.radians(second).T
    across = np.cos(north) * np.cos(other_north) * np.sin((other_east - east) / 2) ** 2
    chord = np.sqrt(np.sin((other_north - north) / 2) ** 2 + across)
    metres: Floats = 2 * EARTH_RADIUS_METRES * np.arcsin(np.minimum(chord, 1))
    return metres


def format_of(start: bytes) -> str | None:
    """From a file's first bytes, as osmium names it."""
    if b"OSMHeader" in start[:32]:
        return "pbf"
    if b"<osm" in start:
        return "osm"
    return {b"\x1f\x8b": "osm.gz", b"BZ": "osm.bz2"}.get(start[:2])


def _ways_of(path: Path, profile: Profile, delays: dict[int, float]) -> Iterator[Any]:
    """Nodes have a pass of their own, since some files list them last."""
    import osmium

    with path.open("rb") as opened:
        kind = format_of(opened.read(4096))
    if not kind:
        raise ValueError("it is neither PBF nor XML")
    # With an absolute path, osmium cannot take it for an address to download from.
    file = osmium.io.File(str(path.resolve()), kind)
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    nodes = osmium.FileProcessor(file, osmium.osm.NODE).with_filter(locations)
    for node in nodes.with_filter(osmium.filter.KeyFilter("barrier", "highway")):
        if seconds := profiles.seconds_at(dict(node.tags), profile):
            delays[node.id] = seconds
    ways = osmium.FileProcessor(file, osmium.osm.WAY)
    yield from ways.with_filter(osmium.filter.KeyFilter("highway", "route")).with_filter(locations)


def _edges_of(read: _Ways, delays: dict[int, float]) -> Lengths:
    nodes = np.frombuffer(read.nodes, np.int64).reshape(-1, 3)
    sizes, *speeds, durations = np.frombuffer(read.ways).reshape(-1, 4).T
    ids, positions = nodes[:, 0], nodes[:, 1:] / _UNITS_PER_DEGREE
    if ids.min(initial=0) < 0:
        raise ValueError(f"node {ids.min()} has a negative id; `osmium renumber` mends that")
    way = np.repeat(np.arange(len(sizes)), sizes.astype(np.int64))
    delay = _delays_at(ids, delays)
    # A node that the extract has cut off has a position beyond the globe.
    is_usable = (abs(positions[:, 0]) <= 90) & (delay < np.inf)
    is_joined = (way[1:] == way[:-1]) & (ids[1:] != ids[:-1]) & is_usable[1:] & is_usable[:-1]
    first = np.flatnonzero(is_joined)
    metres, way = metres_between(positions[first], positions[first + 1]), way[first]
    # A ferry's crossing is shared out by distance.
    is_timed = (durations > 0) & ((whole := np.bincount(way, metres, len(sizes))) > 0)
    tails, heads, seconds = [], [], []
    for speed, start, end in zip(speeds, (first, first + 1), (first + 1, first), strict=True):
        is_open = speed[way] > 0
        pace = np.where(
            is_timed, durations / np.maximum(whole, 1e-9), KMH / np.maximum(speed, 1e-9)
        )
        tails.append(start[is_open])
        heads.append(end[is_open])
        seconds.append((metres * pace[way] + delay[end])[is_open])
    tail, head = np.concatenate(tails), np.concatenate(heads)
    return Lengths(_network_of(ids, positions, tail, head), read_only(np.concatenate(seconds)))


def _delays_at(ids: Any, delays: dict[int, float]) -> Floats:
    known, seconds = (
        np.array([*sorted(delays), -1]),
        np.array([*map(delays.get, sorted(delays)), 0.0]),
    )
    at = np.searchsorted(known[:-1], ids)
    return np.where(known[at] == ids, seconds[at], 0)


def _network_of(ids: Any, positions: Floats, tail: Any, head: Any) -> Network:
    used = np.concatenate([tail, head])
    in_order = used[np.unique(ids[used], return_index=True)[1]]
    return network_of(ids[tail], ids[head], coordinates=positions[in_order])
