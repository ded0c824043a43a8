"""Reads problems from files as people save them, in three steps. Nothing is guessed in silence.

`formats.py` finds the cells, `roles/` says what each line and column is for, and `tables.py`,
`choices.py`, `coordinates.py` and `edges.py` make the problem. `rules.py` adds what goes with it.
"""

import re
from dataclasses import replace

from warmlap.cli.files import coordinates, edges, maps, tables
from warmlap.cli.files.formats import name_of, naming, open_file
from warmlap.cli.files.grid import Grid
from warmlap.cli.files.labels import span_of
from warmlap.cli.files.reading import Labelled, Reading, flag_of
from warmlap.solver.maps.roads import Roads
from warmlap.solver.roads import Routes
from warmlap.solver.sparse import Sparse


def read_costs(file: str, reading: Reading) -> Labelled:
    with naming(file):
        content = open_file(file, reading)
        problem = tables.read(content, reading) if isinstance(content, Grid) else content
        if missing := reading.margins.keys() - reading.listings.keys():
            option = min(missing)
            raise ValueError(
                f"{flag_of(option)} is {reading.margins[option]!r:.60}, which is no file, "
                "and names no column or line of this table"
            )
    costs, row_labels, col_labels = problem
    if isinstance(costs, Sparse) and reading.shape == Reading.shape:
        reading.shape = f"a sparse matrix of {len(costs.values):,} pairs"
    rows, cols = (
        span_of(costs.shape[0], "row", row_labels),
        span_of(costs.shape[1], "column", col_labels),
    )
    reading.notes.insert(0, f"read {name_of(file)} as {reading.shape}: {rows} by {cols}")
    return problem


def read_points(
    files: tuple[str, str], metric: str | None, readings: tuple[Reading, Reading]
) -> Labelled:
    sides = []
    for file, reading in zip(files, readings, strict=True):
        with naming(file):
            # A reader may settle what its own file shows, which says nothing of the other.
            own = replace(reading, purpose="points", notes=[])
            sides.append(coordinates.read(open_file(file, own), metric, own))
        reading.notes += [f"read {name_of(file)} as {coordinates.describe(sides[-1])}", *own.notes]
    with naming(f"{files[0]} (a) and {files[1]} (b)"):
        return coordinates.costs_between(sides[0], sides[1], metric, readings[0])


def read_routes(files: tuple[str, str], roads: str, two_way: bool, reading: Reading) -> Labelled:
    with naming(roads):
        own = replace(reading, purpose="edges")
        network = edges.read(open_file(roads, own), two_way, own)
    size = f"{len(network.roads.tail):,} one-way roads between {network.roads.nodes:,} nodes"
    reading.notes.insert(0, f"read {name_of(roads)} as {size}")
    sides = []
    for file, numbers in zip(files, (network.starts, network.ends), strict=True):
        with naming(file):
            own = Reading(encoding=reading.encoding, purpose="list", notes=reading.notes)
            sides.append(edges.read_nodes(open_file(file, own), numbers, own))
        reading.notes.append(
            f"read {name_of(file)} as {span_of(len(sides[-1][0]), 'place', sides[-1][1])}"
        )
    (a, row_labels), (b, col_labels) = sides
    return Labelled(Routes(a, b, network.roads), row_labels, col_labels)


def read_routes_on_a_map(
    files: tuple[str, str], roads: Roads | str, readings: tuple[Reading, Reading]
) -> Labelled:
    sides = []
    for file, reading in zip(files, readings, strict=True):
        with naming(file):
            own = replace(reading, purpose="points", notes=[])
            sides.append(maps.read_places(open_file(file, own), roads, own))
        reading.notes += [f"read {name_of(file)} as {sides[-1][2]}", *own.notes]
    (a, row_labels, _), (b, col_labels, _) = sides
    with naming(f"{files[0]} (a) and {files[1]} (b)"):
        routes = Routes(a, b, roads)
        if not readings[0].forbid_nan and (fault := routes._fault_of_nan()):
            side, line = re.findall(r"([ab])\[(\d+)", fault)[0]
            labels = row_labels if side == "a" else col_labels
            owner = f"for {labels[int(line)]!r:.40}, " if labels else ""
            raise ValueError(f"{owner}{fault}; pass --nan-policy forbid to pair it with nothing")
    return Labelled(routes, row_labels, col_labels)


def read_speeds(file: str) -> edges.Speeds:
    with naming(file):
        reading = Reading(purpose="edges")
        return edges.read_speeds(open_file(file, reading), reading)
