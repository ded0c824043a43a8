"""A road network as a list of edges, and the nodes that rows and columns stand at."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from warmlap.cli.files import listing
from warmlap.cli.files.grid import Grid
from warmlap.cli.files.numbers import read_numbers
from warmlap.cli.files.reading import Labelled, Labels, Reading, spelled
from warmlap.cli.files.roles.columns import columns_of, picked
from warmlap.cli.files.roles.outline import find_the_table
from warmlap.cli.files.spelling import is_text, is_whole
from warmlap.solver.arrays import Floats, Indices
from warmlap.solver.maps.inputs import HIGHEST_ID
from warmlap.solver.maps.roads import Roads

_COLUMN_NAMES = [
    re.compile(rf"({names})([\W_].*)?", re.IGNORECASE)
    for names in (
        "tail|from|source|src|start|origin|init|u",
        "head|to|target|dst|end|destination|term|v",
        "length|distance|weight|cost|metres|meters|(travel.|free.flow.)?time|fft|duration|seconds|minutes",
    )
]
_SPEED_NAMES = re.compile(r"(speed|km/?h|kph)([\W_].*)?", re.IGNORECASE)
_ID = re.compile(r"(\d{1,19})(\.0*)?", re.ASCII)
_MOST_COLUMNS = 1000
heads_nodes = re.compile(r"(.*[ _])?(nodes?([ _]?id)?|osmid)", re.IGNORECASE).fullmatch


class Network(NamedTuple):
    roads: Roads
    # The number of the node that a trip from an id starts at, and that one to it ends at.
    starts: dict[str, int]
    ends: dict[str, int]


class Speeds(NamedTuple):
    tails: Indices
    heads: Indices
    kmh: Floats
    place: Callable[[int], str]


class _Edges(NamedTuple):
    tails: list[str]
    heads: list[str]
    lengths: Floats
    place: Callable[[int], str]  # Of a length.


def read(content: Grid | Labelled, two_way: bool, reading: Reading) -> Network:
    edges = _read_grid(content, reading) if isinstance(content, Grid) else _read_array(content)
    if not (is_sound := np.isfinite(edges.lengths) & (edges.lengths >= 0)).all():
        place = edges.place(int(is_sound.argmin()))
        raise ValueError(f"{place}: a length is a number from 0 up; leave a closed road out")
    numbers = {node: k for k, node in enumerate(dict.fromkeys(edges.tails + edges.heads))}
    tail, head = (np.array([numbers[node] for node in ends], np.int64) for ends in edges[:2])
    lengths, count = edges.lengths, len(numbers)
    if two_way:
        tail, head, lengths = np.r_[tail, head], np.r_[head, tail], np.tile(lengths, 2)
    elif not np.isin((tail * count + head)[tail != head], head * count + tail).any():
        reading.notes.append("every road is one-way; if they are not, pass --two-way")
    # No trip may pass through a zone, so the roads into it end at a copy that none leaves.
    named = [k for node, k in numbers.items() if is_whole(node) and int(node) in reading.zones]
    zones, arrivals = np.array(named, np.int64), np.arange(count)
    arrivals[zones] = count + np.arange(len(zones))
    roads = Roads(np.r_[tail, zones], arrivals[np.r_[head, zones]], np.r_[lengths, 0 * zones])
    return Network(roads, numbers, dict(zip(numbers, arrivals.tolist(), strict=True)))


def read_nodes(
    content: Grid | Labelled, numbers: dict[str, int], reading: Reading
) -> tuple[Indices, Labels | None]:
    cells, labels, place, _ = listing.read(content, heads_nodes, numbers.__contains__, reading)
    nodes = np.array([numbers.get(cell, -1) for cell in cells], np.int64)
    if (nodes < 0).any():
        first = int(nodes.argmin())
        raise ValueError(f"{place(first)}: no road has the node {cells[first]!r:.40}")
    return nodes, labels


def read_speeds(content: Grid | Labelled, reading: Reading) -> Speeds:
    edges = (
        _read_grid(content, reading, True) if isinstance(content, Grid) else _read_array(content)
    )
    if not (
        is_sound := (edges.lengths == 0) | ((edges.lengths > 1e-3) & (edges.lengths < 1e6))
    ).all():
        raise ValueError(f"{edges.place(int(is_sound.argmin()))}: that is no speed in km/h")
    tails, heads = (ids_in(cells, edges.place) for cells in edges[:2])
    return Speeds(tails, heads, edges.lengths, edges.place)


def ids_in(cells: list[str], place: Callable[[int], str]) -> Indices:
    ids = [int(match[1]) if (match := _ID.fullmatch(cell)) else -1 for cell in cells]
    for k, node in enumerate(ids):
        if not 0 <= node <= HIGHEST_ID:
            raise ValueError(f"{place(k)}: {cells[k]!r:.40} is no node's id")
    return np.array(ids, np.int64)


def _read_grid(grid: Grid, reading: Reading, has_speeds: bool = False) -> _Edges:
    find_the_table(grid, reading)
    first = [grid.lines[0].cell(k) for k in range(min(grid.width, _MOST_COLUMNS))]
    headings = [*_COLUMN_NAMES[:2], _SPEED_NAMES] if has_speeds else _COLUMN_NAMES
    named = [[k for k, cell in enumerate(first) if names.fullmatch(cell)] for names in headings]
    if {"u", "v"} <= set(first):  # OSMnx may also write from and to, which have no direction.
        named[:2] = [first.index("u")], [first.index("v")]
    has_ends = reading.header is not False and len(named[0]) == len(named[1]) == 1
    places = [k[0] for k in named] if has_ends and named[2] else list(range(len(first)))
    if has_speeds and not any(map(is_text, first[:3])):
        places = places[:3]  # OSRM's files may go on with a rate and a comment.
    if reading.columns:
        chosen = picked(reading.columns, columns_of(grid, grid.lines[0]), "--columns")
        places = [k[0] for k in named[:2] if has_ends and len(chosen) == 1] + [k.at for k in chosen]
    elif has_ends and len(named[2]) > 1:
        flags = " or ".join(f"--columns {first[k]!r:.40}" for k in named[2])
        raise ValueError(f"several columns could be the length of a road; pass {flags}")
    if len(places) != 3 or max(places) >= len(first):
        third = "speed" if has_speeds else "length, or given in that order with --columns"
        raise ValueError(
            f"it has {len(places)} columns; an edge needs three, headed from, to and {third}"
        )
    tail, head, length = places
    # A mistyped length on the first line would look like a name.
    has_header = is_text(first[length]) and first[length][0].isalpha()
    if has_header if reading.header is None else reading.header:
        del grid.lines[0]
    if not grid.lines:
        raise ValueError("it has a header, but no edges")
    for column in (tail, head):
        if not all(cells := grid.column(column)):
            place = grid.place(grid.lines[cells.index("")], column)
            raise ValueError(f"{place}: the node is missing")
    lengths = read_numbers(grid, [length], reading)[:, 0]
    return _Edges(
        grid.column(tail), grid.column(head), lengths, lambda k: grid.place(grid.lines[k], length)
    )


def _read_array(content: Labelled) -> _Edges:
    table = content.costs
    if not isinstance(table, np.ndarray) or table.shape[1] != 3:
        raise ValueError("it is no list of edges, which has three columns: from, to and length")
    tails, heads, lengths = table.astype(np.float64).T
    return _Edges(spelled(tails), spelled(heads), lengths, lambda k: f"edge {k + 1}")
