"""`warmlap map`"""

import sys
from datetime import datetime, timezone
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from warmlap.cli import files
from warmlap.cli.files.maps import read_an_extract
from warmlap.cli.terminal import printable, stages
from warmlap.solver.maps import storage
from warmlap.solver.maps.footprint import bytes_of
from warmlap.solver.maps.osm import KMH, metres_between
from warmlap.solver.maps.profiles import ProfileName
from warmlap.solver.maps.roads import Roads, roads_of
from warmlap.solver.saving import check_writable

app = typer.Typer(help="Build, update and show maps of roads.", rich_markup_mode=None)

_LATEST_TIME = 2**37


@app.command()
def build(
    extract: Annotated[Path, typer.Argument(help="The OpenStreetMap file to read: PBF or XML.")],
    output: Annotated[Path, typer.Option(help="The map to write, such as maps/porto.roads.")],
    profile: Annotated[ProfileName, typer.Option(help="Who travels on it.")] = "car",
) -> None:
    """Make a prepared map from an OpenStreetMap extract."""
    if output.resolve() == extract.resolve():
        raise ValueError(f"{output} is the input; choose another name to write to")
    extract.stat()
    output.parent.mkdir(parents=True, exist_ok=True)
    check_writable(output)
    with stages() as begin:
        roads = read_an_extract(extract, profile, begin)
        begin("Preparing the roads")
        roads = roads.prepare()
        begin("Saving the map")
        roads.save(output)
    print(printable(f"wrote {output}, with {roads.nodes:,} nodes and {len(roads.length):,} edges"))


@app.command()
def update(
    map_file: Annotated[Path, typer.Argument(metavar="MAP", help="The .roads file to update.")],
    speeds: Annotated[
        str, typer.Option(metavar="FILE", help="Read from, to and km/h from here. 0 closes a road.")
    ],
    output: Annotated[
        Path | None, typer.Option(help="Write the new map here, and leave MAP as it is.")
    ] = None,
) -> None:
    """Give some of a map's edges new speeds. The others keep theirs."""
    if output and output.resolve() == Path(speeds).resolve():
        raise ValueError(f"{output} is the input; choose another name to write to")
    lengths = storage.read(map_file)
    network = lengths.network
    if network.coordinates is None:
        raise ValueError(f"{map_file} has no coordinates, so a speed gives it no time")
    tails, heads, kmh, place = files.read_speeds(speeds)
    edges, counts = network.edges_between(network.numbers_of(tails), network.numbers_of(heads))
    if not len(edges):
        raise ValueError(f"none of the {len(kmh):,} lines of {speeds} is for an edge of {map_file}")
    ends = (network.coordinates[side[edges]] for side in (network.tail, network.head))
    kmh = np.repeat(kmh, counts)
    seconds = np.divide(KMH * metres_between(*ends), kmh, np.full(len(kmh), np.inf), where=kmh > 0)
    updated = lengths.with_changes(edges, seconds)
    if (differs := updated.values[edges] != seconds).any():
        line = place(np.repeat(np.arange(len(counts)), counts)[differs.argmax()])
        raise ValueError(f"{speeds}: {line}: that edge comes again later, with another speed")
    storage.write(updated, output or map_file)
    if not counts.all():
        lines = f"{np.count_nonzero(counts == 0):,} of {len(counts):,} lines"
        first = place(int(counts.argmin()))
        print(
            f"note: left out {lines}, which are for no edge; the first is {first}", file=sys.stderr
        )
    changed, closed = len(np.unique(edges)), len(np.unique(edges[kmh == 0]))
    print(
        printable(
            f"wrote {output or map_file}, with {changed:,} edges set and {closed:,} of them closed"
        )
    )


@app.command()
def show(
    map_file: Annotated[Path, typer.Argument(metavar="MAP", help="The .roads file to describe.")],
) -> None:
    """Check a map, and describe it."""
    roads = roads_of(storage.read(map_file))
    roads._network.hierarchy()
    seconds = min(max(roads._lengths.set_at, 0), _LATEST_TIME)
    facts = {
        "format": storage.VERSION,
        "nodes": f"{roads.nodes:,}",
        "edges": f"{len(roads.length):,}",
        "closed edges": f"{np.count_nonzero(roads.length == np.inf):,}",
        "prepared": "yes" if roads.is_prepared else "no",
        "extent": _extent_of(roads),
        "lengths set at": datetime.fromtimestamp(seconds, timezone.utc).isoformat(
            timespec="seconds"
        ),
        "memory in a server": f"{bytes_of([roads]) / 1e6:,.1f} MB",
    }
    print("\n".join(f"{name}: {value}" for name, value in facts.items()))


def _extent_of(roads: Roads) -> str:
    if roads.coordinates is None or not len(roads.length):
        return "no coordinates"
    (south, west), (north, east) = np.nanmin(roads.coordinates, 0), np.nanmax(roads.coordinates, 0)
    return f"latitudes {south:.4f} to {north:.4f}, longitudes {west:.4f} to {east:.4f}"
