"""Reads problems from files as people save them. Nothing is guessed in silence."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from warmlap.cli.files import (
    binary,
    coordinates,
    documents,
    edges,
    listing,
    market,
    tables,
    text,
    workbook,
)
from warmlap.cli.files.grid import Grid
from warmlap.cli.files.reading import Labelled, Labels, Reading
from warmlap.solver.arrays import Indices
from warmlap.solver.geometry import BOX_METRICS, Boxes, Points
from warmlap.solver.roads import Routes


def read_costs(file: str, reading: Reading) -> Labelled:
    with _naming(file):
        content = _open(file, reading)
        return tables.read(content, reading) if isinstance(content, Grid) else content


def read_points(files: tuple[str, str], metric: Any, reading: Reading) -> Labelled:
    sides = []
    for file in files:
        with _naming(file):
            # A reader may settle what its own file shows, which says nothing of the other.
            own = replace(reading)
            sides.append(coordinates.read(_open(file, own), metric, own))
    a, b = sides
    with _naming(f"{files[0]} (a) and {files[1]} (b)"):
        kind = Boxes if metric in BOX_METRICS else Points
        return Labelled(kind(a.points, coordinates.in_order_of(a, b), metric), a.labels, b.labels)


def read_routes(files: tuple[str, str], roads: str, two_way: bool, reading: Reading) -> Labelled:
    with _naming(roads):
        own = replace(reading, purpose="edges")
        network = edges.read(_open(roads, own), two_way, own)
    sides = []
    for file in files:
        with _naming(file):
            own = _for_a_list(reading)
            sides.append(edges.read_nodes(_open(file, own), network, own))
    (a, row_labels), (b, col_labels) = sides
    return Labelled(Routes(a, b, network.roads), row_labels, col_labels)


def read_capacities(file: str, owners: Labels | None, count: int, reading: Reading) -> Indices:
    with _naming(file):
        own = _for_a_list(reading)
        return listing.read_capacities(_open(file, own), owners, count, own)


def _for_a_list(reading: Reading) -> Reading:
    """The user's word on a table's layout says nothing of the lists that go with it."""
    return Reading(encoding=reading.encoding, purpose="list", notes=reading.notes)


def _open(file: str, reading: Reading) -> Grid | Labelled:
    """By content, since standard input has no name and a name can lie."""
    data = sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes()
    if data.startswith(b"\x93NUMPY"):
        return binary.read_npy(data, reading)
    if data.startswith(b"PK\x03\x04"):
        return (
            workbook.read(data, reading)
            if b"xl/workbook" in data
            else binary.read_npz(data, reading)
        )
    content = text.decode(data, reading)
    del data
    start = content[:200].lstrip().lower()
    if start.startswith("%%matrixmarket"):
        return market.read(content, reading)
    if file.lower().endswith(".json") or documents.STARTS_LIKE_JSON.match(start):
        return documents.read(content, reading)
    return text.split(content, reading)


@contextmanager
def _naming(file: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{'standard input' if file == '-' else file}: {error}") from None
