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
from warmlap.cli.files.spelling import is_text
from warmlap.solver.arrays import Floats, Indices
from warmlap.solver.maps.inputs import HIGHEST_ID
from warmlap.solver.maps.roads import Roads

_COLUMN_NAMES = [
    re.compile(rf"({names})([\W_].*)?", re.IGNORECASE)
    for names in (
        "tail|from|source|src|start|origin|u",
        "head|to|target|dst|end|destination|v",
        "length|distance|weight|cost|metres|meters|(travel.)?time|duration|seconds|minutes",
    )
]
_SPEED_NAMES = re.compile(r"(speed|km/?h|kph)([\W_].*)?", re.IGNORECASE)
_ID = re.compile(r"(\d{1,19})(\.0*)?", re.ASCII)
_MOST_COLUMNS = 1000
NODE_NAMES = re.compile(r"(.*[ _])?nodes?([ _]?id)?", re.IGNORECASE)


class Network(NamedTuple):
    roads: Roads
    numbers: dict[str, int]  # By node id.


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
    if two_way:
        lengths = np.tile(edges.lengths, 2)
        return Network(Roads(np.r_[tail, head], np.r_[head, tail], lengths), numbers)
    forth, back = tail * len(numbers) + head, head * len(numbers) + tail
    if not np.isin(forth[tail != head], back).any():
        reading.notes.append("every road is one-way; if they are not, pass --two-way")
    return Network(Roads(tail, head, edges.lengths), numbers)


def read_nodes(
    content: Grid | Labelled, network: Network, reading: Reading
) -> tuple[Indices, Labels | None]:
    cells, labels, place, _ = listing.read(
        content, NODE_NAMES, network.numbers.__contains__, reading
    )
    nodes = np.array([network.numbers.get(cell, -1) for cell in cells], np.int64)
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
    is_named = reading.header is not False and all(len(columns) == 1 for columns in named)
    places = [columns[0] for columns in named] if is_named else range(len(first))
    if has_speeds and not any(map(is_text, first[:3])):
        places = places[:3]  # OSRM's files may go on with a rate and a comment.
    if reading.columns:
        places = [
            k.at for k in picked(reading.columns, columns_of(grid, grid.lines[0]), "--columns")
        ]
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
