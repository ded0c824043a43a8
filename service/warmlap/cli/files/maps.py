"""A map or an OpenStreetMap extract, and the places that rows and columns have on it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warmlap.cli.files import coordinates, edges, listing
from warmlap.cli.files.grid import Grid
from warmlap.cli.files.reading import Labelled, Labels, Reading
from warmlap.cli.files.spelling import is_whole
from warmlap.solver.maps import osm, storage
from warmlap.solver.maps.profiles import ProfileName
from warmlap.solver.maps.roads import Roads, roads_of


def read(file: str, profile: ProfileName | None) -> Roads | None:
    """None if it is neither, and so may be a list of edges."""
    path, start = Path(file), b""
    if path.is_file():
        with path.open("rb") as opened:
            start = opened.read(4096)
    if osm.format_of(start) in ("pbf", "osm") or {".osm", ".pbf"} & set(path.suffixes[-2:]):
        # For one round, a hierarchy would take longer to make than it saves.
        return read_an_extract(path, profile or "car", lambda _: None)
    if profile:
        raise ValueError(f"--profile is for an OpenStreetMap extract, and {file} is none")
    is_a_map = start.startswith(storage.MAGIC) or path.suffix == ".roads"
    return Roads.load(path) if is_a_map else None


def read_an_extract(path: Path, profile: ProfileName, begin: Callable[[str], None]) -> Roads:
    begin("Reading the nodes")
    return roads_of(osm.read(path, profile, lambda count: begin(f"Reading the ways: {count:,}")))


def read_places(
    content: Grid | Labelled, roads: Roads | str, reading: Reading
) -> tuple[NDArray[Any], Labels | None, str]:
    """Positions, or else node ids. Also their labels, and what they were read as."""
    if (isinstance(roads, str) or roads.coordinates is not None) and not _lists_nodes(content):
        side = coordinates.read(content, "haversine", reading)
        if side.order == "open":
            coordinates.check_the_latitude_is_first(side, side, reading)
        return side.points, side.labels, coordinates.describe(side)
    nodes = listing.read(content, edges.heads_nodes, is_whole, reading)
    ids = edges.ids_in(nodes.cells, nodes.place)
    return ids, nodes.labels, f"{len(ids):,} nodes"


def _lists_nodes(content: Grid | Labelled) -> bool:
    if not isinstance(content, Grid):
        return not isinstance(content.costs, np.ndarray) or content.costs.shape[1] == 1
    return content.width == 1 or any(map(edges.heads_nodes, content.lines[0].cells))
